from flowlab.web.registry import add_panel
from reports.items import panels

add_panel("overview-work", 10, "items/jobs_in_hand.html", panels.overview)
add_panel("calibration-job", 0, "items/of_job.html", panels.of_job)
add_panel("meter", 0, "items/of_meter.html", panels.of_meter)
add_panel("customer-notices", 10, "items/of_customer.html", panels.of_customer)
add_panel("calibration", 0, "items/of_calibration.html", panels.of_calibration)

from django.urls import path

from calibrations.meters.views import bench, calibrations, customers, jobs
from flowlab.web.pages import record_routes

urlpatterns = [
    path("customers/", customers.Customers.as_view(), name="customers"),
    path("customers/new/", customers.EditCustomer.as_view(), name="customer-new"),
    *record_routes("customers", "customer", customers.CustomerPage, customers.EditCustomer),
    path("meters/", customers.Meters.as_view(), name="meters"),
    path("meters/new/", customers.EditMeter.as_view(), name="meter-new"),
    *record_routes("meters", "meter", customers.MeterPage, customers.EditMeter),
    path("cmcs/new/", customers.EditCapability.as_view(), name="capability-new"),
    *record_routes("cmcs", "capability", customers.CapabilityPage, customers.EditCapability),
    path("calibration-jobs/", jobs.Jobs.as_view(), name="calibration-jobs"),
    path("calibration-jobs/new/", jobs.EditJob.as_view(), name="calibration-job-new"),
    *record_routes("calibration-jobs", "calibration-job", jobs.JobPage, jobs.EditJob),
    path("calibration-jobs/<int:pk>/bench/", bench.Bench.as_view(), name="bench"),
    path(
        "calibration-jobs/<int:job>/meters/new/",
        jobs.EditCalibration.as_view(),
        name="calibration-new",
    ),
    *record_routes(
        "meter-calibrations", "calibration", calibrations.CalibrationPage, jobs.EditCalibration
    ),
    path(
        "meter-calibrations/<int:pk>/limits/",
        calibrations.EditLimits.as_view(),
        name="calibration-limits",
    ),
    path(
        "comparisons/new/<int:calibration>/",
        calibrations.EditComparison.as_view(),
        name="comparison-new",
    ),
    *record_routes(
        "comparisons", "comparison", calibrations.ComparisonPage, calibrations.EditComparison
    ),
    path("bench-runs/<int:pk>/", bench.BenchRunPage.as_view(), name="bench-run"),
    path("bench-runs/<int:pk>/edit/", bench.EditBenchRun.as_view(), name="bench-run-edit"),
    path("bench-runs/<int:pk>/exclude/", bench.ExcludeRun.as_view(), name="bench-run-exclude"),
    path(
        "bench-runs/<int:run>/readings/new/<int:calibration>/",
        bench.EditReading.as_view(),
        name="reading-new",
    ),
    path("meter-readings/<int:pk>/edit/", bench.EditReading.as_view(), name="reading-edit"),
    path(
        "meter-readings/<int:pk>/exclude/", bench.ExcludeReading.as_view(), name="reading-exclude"
    ),
    path(
        "meter-readings/<int:pk>/include/", bench.IncludeReading.as_view(), name="reading-include"
    ),
]

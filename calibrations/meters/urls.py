from django.urls import path

from calibrations.meters.views import (
    bench,
    calibrations,
    changes,
    customers,
    jobs,
    readings,
    review,
    zero,
)
from flowlab.web.pages import record_routes

urlpatterns = [
    path("customers/", customers.CustomerListView.as_view(), name="customers"),
    path("customers/new/", customers.EditCustomerView.as_view(), name="customer-new"),
    *record_routes("customers", "customer", customers.CustomerView, customers.EditCustomerView),
    path("meters/", customers.MeterListView.as_view(), name="meters"),
    path("meters/new/", customers.EditMeterView.as_view(), name="meter-new"),
    *record_routes("meters", "meter", customers.MeterView, customers.EditMeterView),
    path("cmcs/new/", customers.EditCapabilityView.as_view(), name="capability-new"),
    *record_routes("cmcs", "capability", customers.CapabilityView, customers.EditCapabilityView),
    path("calibration-jobs/", jobs.JobListView.as_view(), name="calibration-jobs"),
    path("calibration-jobs/new/", jobs.EditJobView.as_view(), name="calibration-job-new"),
    *record_routes("calibration-jobs", "calibration-job", jobs.JobView, jobs.EditJobView),
    path("calibration-jobs/<int:pk>/bench/", bench.BenchView.as_view(), name="bench"),
    path(
        "calibration-jobs/<int:pk>/review/", review.BenchReviewView.as_view(), name="bench-review"
    ),
    path(
        "calibration-jobs/<int:pk>/compute/",
        changes.ComputeJobAgainView.as_view(),
        name="calibration-job-compute",
    ),
    path(
        "meter-calibrations/<int:pk>/adjust/",
        changes.AddAdjustmentView.as_view(),
        name="calibration-adjust",
    ),
    path(
        "calibration-jobs/<int:job>/meters/new/",
        jobs.EditCalibrationView.as_view(),
        name="calibration-new",
    ),
    *record_routes(
        "meter-calibrations", "calibration", calibrations.CalibrationView, jobs.EditCalibrationView
    ),
    path(
        "meter-calibrations/<int:pk>/limits/",
        calibrations.EditLimitsView.as_view(),
        name="calibration-limits",
    ),
    path(
        "comparisons/new/<int:calibration>/",
        calibrations.EditComparisonView.as_view(),
        name="comparison-new",
    ),
    *record_routes(
        "comparisons", "comparison", calibrations.ComparisonView, calibrations.EditComparisonView
    ),
    path(
        "meter-calibrations/<int:calibration>/zero-tests/new/",
        zero.EditZeroTestView.as_view(),
        name="zero-test-new",
    ),
    *record_routes("zero-tests", "zero-test", zero.ZeroTestView, zero.EditZeroTestView),
    path("bench-runs/<int:pk>/", readings.BenchRunView.as_view(), name="bench-run"),
    path("bench-runs/<int:pk>/edit/", readings.EditBenchRunView.as_view(), name="bench-run-edit"),
    path(
        "bench-runs/<int:pk>/exclude/", readings.ExcludeRunView.as_view(), name="bench-run-exclude"
    ),
    path(
        "bench-runs/<int:run>/readings/new/<int:calibration>/",
        readings.EditReadingView.as_view(),
        name="reading-new",
    ),
    path("meter-readings/<int:pk>/edit/", readings.EditReadingView.as_view(), name="reading-edit"),
    path(
        "meter-readings/<int:pk>/exclude/",
        readings.ExcludeReadingView.as_view(),
        name="reading-exclude",
    ),
    path(
        "meter-readings/<int:pk>/include/",
        readings.IncludeReadingView.as_view(),
        name="reading-include",
    ),
]

from django.urls import path

from reports.setup import checks, instruments, job, lab, rig

_RIG = "setup/rig/<int:installation>"

urlpatterns = [
    path("setup/", lab.NewLabView.as_view(), name="setup"),
    path("setup/lab/", lab.PeopleView.as_view(), name="setup-lab"),
    path("setup/rig/", rig.KindView.as_view(), name="setup-kind"),
    path("setup/rig/new/", rig.RigView.as_view(), name="setup-rig"),
    path(f"{_RIG}/scale/", checks.ScaleView.as_view(), name="setup-scale"),
    path(f"{_RIG}/scale/weights/", checks.OwnWeightsView.as_view(), name="setup-weights"),
    path(f"{_RIG}/reference/", instruments.ReferenceView.as_view(), name="setup-reference"),
    path(f"{_RIG}/timer/", instruments.TimerView.as_view(), name="setup-timer"),
    path(f"{_RIG}/thermometer/", instruments.ThermometerView.as_view(), name="setup-thermometer"),
    path(f"{_RIG}/test/", checks.SwitchTestView.as_view(), name="setup-test"),
    path(f"{_RIG}/inspection/", checks.InspectionView.as_view(), name="setup-inspection"),
    path(f"{_RIG}/meter/", job.MeterView.as_view(), name="setup-meter"),
    path(f"{_RIG}/draft/", job.DraftView.as_view(), name="setup-draft"),
]

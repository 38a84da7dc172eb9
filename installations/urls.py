from django.urls import path

from flowlab.web.pages import VoidPage, record_routes
from installations.models import Installation, Instrument, Tank
from installations.views import capability, checks, instruments, rigs
from installations.views.retirement import RetireView

_RIG = "installations/<int:installation>"

urlpatterns = [
    path("installations/", rigs.InstallationListView.as_view(), name="installations"),
    path("installations/new/", rigs.InstallationFormView.as_view(), name="installation-new"),
    *record_routes(
        "installations", "installation", rigs.InstallationView, rigs.InstallationFormView
    ),
    path(
        "installations/<int:pk>/retire/",
        RetireView.as_view(model=Installation),
        name="installation-retire",
    ),
    path(
        "installations/tanks/<int:pk>/retire/", RetireView.as_view(model=Tank), name="tank-retire"
    ),
    path(
        "instruments/<int:pk>/retire/",
        RetireView.as_view(model=Instrument),
        name="instrument-retire",
    ),
    path(f"{_RIG}/tanks/new/", rigs.TankFormView.as_view(), name="tank-new"),
    path("installations/tanks/<int:pk>/edit/", rigs.TankFormView.as_view(), name="tank-edit"),
    path("installations/tanks/<int:pk>/void/", VoidPage.as_view(model=Tank), name="tank-void"),
    path(
        "installations/tanks/<int:pk>/capability/",
        capability.CapabilityView.as_view(),
        name="tank-capability",
    ),
    path("instruments/", instruments.InstrumentListView.as_view(), name="instruments"),
    path(
        f"{_RIG}/instruments/new/<slug:kind>/",
        instruments.InstrumentFormView.as_view(),
        name="instrument-new",
    ),
    *record_routes(
        "instruments", "instrument", instruments.InstrumentView, instruments.InstrumentFormView
    ),
    path(
        "instruments/<int:instrument>/certificates/new/",
        instruments.CertificateFormView.as_view(),
        name="instrument-certificate-new",
    ),
    *record_routes(
        "instruments/certificates",
        "instrument-certificate",
        instruments.CertificateView,
        instruments.CertificateFormView,
    ),
    path("checks/", checks.CheckListView.as_view(), name="checks"),
    path(f"{_RIG}/checks/new/<slug:kind>/", checks.CheckFormView.as_view(), name="check-new"),
    path(
        "checks/<int:pk>/rows/<int:row>/decide/",
        checks.OutlierDecisionView.as_view(),
        name="check-decide",
    ),
    *record_routes("checks", "check", checks.CheckView, checks.CheckFormView),
]

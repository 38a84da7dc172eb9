from django.urls import path

from flowlab.web.pages import VoidPage, record_routes
from installations.models import Tank
from installations.views import capability, checks, instruments, rigs

_RIG = "installations/<int:installation>"

urlpatterns = [
    path("installations/", rigs.Installations.as_view(), name="installations"),
    path("installations/new/", rigs.EditInstallation.as_view(), name="installation-new"),
    *record_routes("installations", "installation", rigs.InstallationPage, rigs.EditInstallation),
    path(f"{_RIG}/tanks/new/", rigs.EditTank.as_view(), name="tank-new"),
    path("installations/tanks/<int:pk>/edit/", rigs.EditTank.as_view(), name="tank-edit"),
    path("installations/tanks/<int:pk>/void/", VoidPage.as_view(model=Tank), name="tank-void"),
    path(
        "installations/tanks/<int:pk>/capability/",
        capability.Capability.as_view(),
        name="tank-capability",
    ),
    path("instruments/", instruments.Instruments.as_view(), name="instruments"),
    path(
        f"{_RIG}/instruments/new/<slug:kind>/",
        instruments.EditInstrument.as_view(),
        name="instrument-new",
    ),
    *record_routes(
        "instruments", "instrument", instruments.InstrumentPage, instruments.EditInstrument
    ),
    path(
        "instruments/<int:instrument>/certificates/new/",
        instruments.EditCertificate.as_view(),
        name="instrument-certificate-new",
    ),
    *record_routes(
        "instruments/certificates",
        "instrument-certificate",
        instruments.CertificatePage,
        instruments.EditCertificate,
    ),
    path("checks/", checks.Checks.as_view(), name="checks"),
    path(f"{_RIG}/checks/new/<slug:kind>/", checks.EditCheck.as_view(), name="check-new"),
    path("checks/<int:pk>/rows/<int:row>/decide/", checks.Decide.as_view(), name="check-decide"),
    *record_routes("checks", "check", checks.CheckPage, checks.EditCheck),
]

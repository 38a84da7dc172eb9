from tests.meters.conftest import work  # noqa: F401
from tests.reports.conftest import blank_pages, draft, sign  # noqa: F401
from tests.signing.conftest import issue, stamper  # noqa: F401

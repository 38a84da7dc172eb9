from tests.reports.conftest import blank_pages, draft, sign  # noqa: F401

from rest_framework.pagination import CursorPagination


class Paging(CursorPagination):
    """By cursor: a page costs the same however long the list, and new rows shift nothing."""

    ordering = "id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

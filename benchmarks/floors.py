"""`flowlab` with two more routes, which do the least that storing runs could take."""

import sys
import time

from flowlab import boot, cli, datadir


def add_routes() -> None:
    from django.urls import path
    from django.utils import timezone
    from rest_framework.response import Response
    from rest_framework.views import APIView

    from calibrations.runs.models import Run
    from flowlab import urls
    from flowlab.access import RECORD

    class BareInsert(APIView):
        """One row, behind the same token check: no validation, history, job or result."""

        access = RECORD

        def post(self, request):
            [run] = Run.objects.bulk_create([Run(measured_at=timezone.now(), **request.data)])
            return Response({"id": run.pk}, 201)

    class BareBulk(APIView):
        """Times `bulk_create` alone, without the request around it."""

        access = RECORD

        def post(self, request):
            now, row = timezone.now(), request.data["row"]
            start = time.perf_counter()
            Run.objects.bulk_create(
                [Run(measured_at=now, **row) for _ in range(request.data["n"])], 1000
            )
            return Response({"seconds": time.perf_counter() - start}, 201)

    urls.urlpatterns[:0] = [
        path("api/v1/bare-insert/", BareInsert.as_view()),
        path("api/v1/bare-bulk/", BareBulk.as_view()),
    ]


if __name__ == "__main__":
    datadir.create()
    boot.setup()
    add_routes()
    sys.exit(cli.main())

from flowlab.api.viewsets import RecordFilter
from reports.models import Report


class ReportFilter(RecordFilter):
    class Meta:
        model = Report
        fields = ["kind", "status", "installation"]

"""Computing the results inside signed PDFs again: by their own methods, and by today's."""

from dataclasses import dataclass, field

from flowlab.calc.compare import count_numbers
from flowlab.calc.engines import DamagedEngine
from reports.format import Snapshot
from reports.integrity.findings import MOST_CELLS
from reports.models import Report
from reports.today.models import Reassessment
from reports.today.services import reassess
from reports.verify import recompute


@dataclass
class ResultsCheck:
    """Gathers what one audit finds. It reads no stored comparison, and stores none."""

    numbers: int = 0
    installation_faults: set[str] = field(default_factory=set)
    affected: list[Reassessment] = field(default_factory=list)
    _faults: dict[int, list[str]] = field(default_factory=dict)

    def faults_of(self, report: Report, document: Snapshot) -> list[str]:
        """Return what is wrong with a document's results. A second look computes nothing."""
        if report.pk not in self._faults:
            self._faults[report.pk] = self._by_own_methods(document)
            if report.status == Report.Status.SIGNED:
                self._by_todays_methods(report, document)
        return self._faults[report.pk]

    def _by_own_methods(self, document: Snapshot) -> list[str]:
        version, differences = document["methods"], []
        try:
            for name, calculation in document["calculations"].items():
                differences += recompute(name, calculation, version)
                self.numbers += count_numbers(calculation["result"])
        except DamagedEngine as error:
            self.installation_faults.add(str(error))
        if not differences:
            return []
        listed = "; ".join(differences[:MOST_CELLS])
        more = "; and more" if len(differences) > MOST_CELLS else ""
        return [f"Methods version {version} does not give its stated results: {listed}{more}."]

    def _by_todays_methods(self, report: Report, document: Snapshot) -> None:
        # Thousands may be kept, so not with the PDF and snapshot that `report` has loaded.
        named = Report(pk=report.pk, number=report.number, subject_name=report.subject_name)
        if (found := reassess(named, document)).is_serious:
            self.affected.append(found)

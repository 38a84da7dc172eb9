from reports.models import Report
from tests.meters.conftest import WHY
from tests.support import RUN


def test_runs_as_left_on_both_sides_of_a_second_adjustment_are_put_to_the_signer(work):
    own = work.meter(0.02, adjustment="New factor")

    def asked():
        work.draft(own)
        questions = Report.objects.latest("pk").questions
        return [line for each in questions if each.key == "adjusted-again" for line in each.lines]

    work.run({own: 0.03})
    first = work.run({own: 0.01}, stage="as-left")
    again = WHY | {"adjustment": "New factor, set twice"}
    assert work.client.patch(f"/api/v1/meter-calibrations/{own}/", again).status_code == 200
    assert asked() == []
    work.run({own: 0.0}, stage="as-left", weighing=RUN)
    [line] = asked()
    assert line.endswith(f"after they were measured: Run {first['run']}.")

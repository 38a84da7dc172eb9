import pytest

from flowlab.jobs.runner import drain


class Lab:
    """The tracer routes of the API, as the operator."""

    def __init__(self, client):
        self.client = client
        section = {"name": "Main", "volume_m3": 85, "volume_expanded_m3": 0.17, "length_m": 100}
        self.section = self.create("sections", **section)
        self.id = self.create("measurements", section=self.section, title="One pump", timer_rel=0)

    def post(self, path, **body):
        return self.client.post(f"/api/v1/tracer-{path}/", body)

    def patch(self, path, **body):
        return self.client.patch(f"/api/v1/tracer-{path}/", {"reason": "Test"} | body)

    def create(self, path, **body):
        answer = self.post(path, **body)
        assert answer.status_code == 201, answer.text
        return answer.json()["id"]

    def inject(self, **body):
        return self.create("injections", measurement=self.id, **body)

    def result(self, injection=None):
        drain()
        path = f"injections/{injection}" if injection else f"measurements/{self.id}"
        return self.client.get(f"/api/v1/tracer-{path}/").json()["result"]


@pytest.fixture
def lab(api):
    return Lab(api("operator"))

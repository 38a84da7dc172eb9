"""Background work. A job's state lives in the database; the broker only carries the hint."""

QUEUES = ("default", "long")
"""Long work has a queue and a worker of its own, so that it never holds up a run."""

"""The Celery app. A message carries only a job's id: the job itself is in the database."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "flowlab.settings")
# Each worker would run Django's checks of the models as it starts, and then ignore their result.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")


def make_app() -> Celery:
    """A worker's choice of queues is a setting of its app, so each worker thread needs its own."""
    made = Celery("flowlab", set_as_current=False, include=["flowlab.jobs.runner"])
    made.config_from_object("django.conf:settings", namespace="CELERY")
    return made


app = make_app()
app.set_default()

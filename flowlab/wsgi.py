"""The entry point for gunicorn or any other WSGI server."""

import os

from django.core.wsgi import get_wsgi_application

from flowlab import datadir

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "flowlab.settings")
datadir.create()
application = get_wsgi_application()

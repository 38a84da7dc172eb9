"""Settings, all from the environment. docs/reference/settings.md lists the variables."""

from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.http.request import split_domain_port
from django.utils.translation import gettext_lazy
from environ import Env

from flowlab import __version__, datadir
from flowlab import environment as env

# A wheel holds the templates and static files inside the package; a checkout, beside it.
_PACKAGE = Path(__file__).resolve().parent
ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
DATA_DIR = datadir.path()

DEBUG = env.flag("FLOWLAB_DEBUG")
SECRET_KEY = env.text("FLOWLAB_SECRET_KEY") or datadir.secret("secret-key")
KEY_SECRET = env.text("FLOWLAB_KEY_SECRET") or datadir.secret("key-secret")
HOSTS = env.names("FLOWLAB_HOSTS")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *HOSTS]
SERVED_AT = "http://127.0.0.1:8000"
"""For documents that are signed outside a request, as the demo's are. `flowlab serve` sets it."""
PUBLIC_URL = env.site("FLOWLAB_PUBLIC_URL")
if PUBLIC_URL:
    _public = urlsplit(PUBLIC_URL)
    ALLOWED_HOSTS.append(split_domain_port(_public.netloc)[0])
    CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]

# Behind a proxy that ends TLS, and sets X-Forwarded-Proto whatever the client sent.
if env.flag("FLOWLAB_TLS"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    # Browsers' preload lists bind a whole domain for years. That is for its owner to decide.
    SILENCED_SYSTEM_CHECKS = ["security.W021"]

AUTOMATIC_BACKUPS = env.flag("FLOWLAB_AUTOMATIC_BACKUPS", default=True)
BACKUP_DIR = env.text("FLOWLAB_BACKUP_DIR").strip()
"""The folder of automatic backups, until an admin chooses another."""

RATE_LIMIT = env.count("FLOWLAB_RATE_LIMIT", 60_000)
TSA_URL = env.address("FLOWLAB_TSA_URL", "https", "http")
PKCS11_MODULE = env.text("FLOWLAB_PKCS11_MODULE")
"""The driver of a hardware token. It is code that the server runs, so no page can set it."""

OIDC_ISSUER = env.issuer("FLOWLAB_OIDC_ISSUER", client_id="FLOWLAB_OIDC_CLIENT_ID")
OIDC_CLIENT_ID = env.text("FLOWLAB_OIDC_CLIENT_ID").strip()
OIDC_CLIENT_SECRET = env.text("FLOWLAB_OIDC_CLIENT_SECRET").strip()
OIDC_NAME = env.text("FLOWLAB_OIDC_NAME").strip() or urlsplit(OIDC_ISSUER).hostname or "OpenID"

LOG_DIR = Path(env.text("FLOWLAB_LOG_DIR").strip() or DATA_DIR / "logs").expanduser().resolve()
METRICS_TOKEN = env.token("FLOWLAB_METRICS_TOKEN")

# Each may have the modules `urls`, `api`, `tasks` and `hooks`, which are found by name.
FLOWLAB_APPS = [
    "flowlab.accounts",
    "flowlab.api",
    "flowlab.files",
    "flowlab.history",
    "flowlab.jobs",
    "flowlab.manual",
    "flowlab.monitoring",
    "flowlab.network",
    "flowlab.table_entry",
    "flowlab.tables",
    "flowlab.web",
    "installations",
    "calibrations.budgets",
    "calibrations.capture",
    "calibrations.control",
    "calibrations.imports",
    "calibrations.meters",
    "calibrations.past",
    "calibrations.procedures",
    "calibrations.runs",
    "calibrations.tracer",
    "reports",
    "reports.backups",
    "reports.batches",
    "reports.branding",
    "reports.drift",
    "reports.integrity",
    "reports.items",
    "reports.overview",
    "reports.sending",
    "reports.references",
    "reports.setup",
    "reports.signing",
    "reports.today",
    "reports.validation",
]
INSTALLED_APPS = [
    *FLOWLAB_APPS,
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "bootstrap",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "flowlab.network.middleware.https_only",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "flowlab.monitoring.middleware.observe",
    "flowlab.web.security.content_security_policy",
    "flowlab.web.security.size_limit",
    "flowlab.api.downloads.middleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "flowlab.formatting.locale.middleware",
    "flowlab.web.security.SlashKeepsMethod",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "flowlab.web.resume.ResumeMiddleware",
    "flowlab.accounts.middleware.LabMiddleware",
]
CSRF_FAILURE_VIEW = "flowlab.web.resume.csrf_failure"
MESSAGE_STORAGE = "flowlab.web.notices.Storage"
ROOT_URLCONF = "flowlab.urls"
WSGI_APPLICATION = "flowlab.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "flowlab.web.templatetags.flowlab",
                "flowlab.web.templatetags.refusals",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "flowlab.web.registry.page_frame",
                "flowlab.manual.topics.help_link",
            ],
        },
    }
]
FORM_RENDERER = "flowlab.web.forms.Renderer"

DATABASES: dict[str, Any] = {
    "default": env.parsed("DATABASE_URL", Env.db_url_config)
    if env.address("DATABASE_URL", "postgres", "postgresql", "sqlite")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(DATA_DIR / datadir.DATABASE)}
}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # With SQLite's defaults most concurrent writes fail, and a power cut loses the last commits.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    DATABASES["default"]["ENGINE"] = "flowlab.database"
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 5,
        # These find a connection that a firewall has dropped without a word.
        "keepalives_idle": 30,
        "keepalives_interval": 5,
        "keepalives_count": 3,
        **DATABASES["default"].get("OPTIONS", {}),
    }
DATABASE_TIMEOUT_S = env.count("FLOWLAB_DATABASE_TIMEOUT", 120)
"""The longest wait for an answer from a PostgreSQL that is alive."""
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True

REDIS_URL = env.address("REDIS_URL", "redis", "rediss", "redis+socket")
CELERY_BROKER_URL, CELERY_BROKER_USE_SSL = env.redis("REDIS_URL")
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {
    "socket_connect_timeout": 2,
    # A worker's request for a task takes one second when there is none.
    "socket_timeout": 3,
    "socket_keepalive": True,
    "max_retries": 0,
}
if not REDIS_URL:
    CELERY_BROKER_URL = "memory://localhost/"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"polling_interval": 0.05}
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "flowlab.sweep", "schedule": 60, "options": {"expires": 60}}
}
CELERY_BEAT_SCHEDULE_FILENAME = str(DATA_DIR / "beat-schedule")
CELERY_BEAT_SYNC_EVERY = 1
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_DEFAULT_QUEUE = "default"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 12 * 3600
PASSWORD_RESET_TIMEOUT = 3600

LANGUAGE_CODE = "en"
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = "UTC"

EMAIL_ENABLED = bool(env.text("EMAIL_URL").strip())
globals().update(env.parsed("EMAIL_URL", env.mail_settings))
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.text("FLOWLAB_EMAIL_FROM") or "flowlab@localhost"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("fonts", str(files("fontpkg_noto_sans") / "files"))]
WHITENOISE_USE_FINDERS = True

MAX_FILE_BYTES = 50 * 10**6
MAX_REQUEST_BYTES = 2 * MAX_FILE_BYTES
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 10**6
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("All")
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["flowlab.accounts.api_access.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["flowlab.accounts.api_access.RolePermission"],
    "DEFAULT_THROTTLE_CLASSES": ["flowlab.accounts.api_access.RateLimit"],
    "DEFAULT_PARSER_CLASSES": ["flowlab.api.parsers.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "flowlab.api.parsers.AnyAccept",
    "DEFAULT_PAGINATION_CLASS": "flowlab.api.paging.Paging",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "flowlab.api.schema.Schema",
    "EXCEPTION_HANDLER": "flowlab.api.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Flowlab",
    "DESCRIPTION": "Keys end in their SI unit. `_rel` is a fraction, never a percentage.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["flowlab.api.components.add_components"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"class": "flowlab.monitoring.redaction.Formatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "ERROR"},
        # `monitoring.log.start` adds the files, in a server or worker.
        "flowlab.requests": {"level": "INFO", "propagate": False},
        "waitress.queue": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
    },
}

# docs/how-to/run-with-docker.md says how to start this. The secrets come from .env.

# Docker's default keeps every line, on the disk that the database needs.
x-logging: &logging
  driver: local

x-flowlab: &flowlab
  image: flowlab
  pull_policy: never
  init: true
  restart: unless-stopped
  logging: *logging
  environment:
    DATABASE_URL: postgres://flowlab:${POSTGRES_PASSWORD:?set it in .env}@db:5432/flowlab
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    FLOWLAB_SECRET_KEY: ${FLOWLAB_SECRET_KEY:?set it in .env}
    FLOWLAB_KEY_SECRET: ${FLOWLAB_KEY_SECRET:?set it in .env}
    FLOWLAB_PUBLIC_URL: ${FLOWLAB_PUBLIC_URL:?set it in .env}
    FLOWLAB_TLS: ${FLOWLAB_TLS:-true}
    FLOWLAB_HOSTS: ${FLOWLAB_HOSTS:-}
    FLOWLAB_RATE_LIMIT: ${FLOWLAB_RATE_LIMIT:-60000}
    FLOWLAB_TSA_URL: ${FLOWLAB_TSA_URL:-}
    FLOWLAB_BACKUP_PASSPHRASE: ${FLOWLAB_BACKUP_PASSPHRASE:-}
    FLOWLAB_BACKUP_DIR: /backups
    FLOWLAB_EMAIL_FROM: ${FLOWLAB_EMAIL_FROM:-}
    EMAIL_URL: ${EMAIL_URL:-}
    FLOWLAB_OIDC_ISSUER: ${FLOWLAB_OIDC_ISSUER:-}
    FLOWLAB_OIDC_CLIENT_ID: ${FLOWLAB_OIDC_CLIENT_ID:-}
    FLOWLAB_OIDC_CLIENT_SECRET: ${FLOWLAB_OIDC_CLIENT_SECRET:-}
    FLOWLAB_OIDC_NAME: ${FLOWLAB_OIDC_NAME:-}
    FLOWLAB_METRICS_TOKEN: ${FLOWLAB_METRICS_TOKEN:-}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}
  volumes:
    - ${FLOWLAB_BACKUPS:-backups}:/backups
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-worker-health: &worker-health
  test: find "$$FLOWLAB_DATA_DIR" -name heartbeat -mmin -1 | grep -q .
  interval: 30s
  start_period: 30s

services:
  db:
    image: postgres:15-bookworm
    restart: unless-stopped
    logging: *logging
    shm_size: 256m
    environment:
      POSTGRES_USER: flowlab
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username flowlab
      interval: 5s
      retries: 12

  # It carries only hints, so it needs no volume: the jobs are in the database. Hints pile up
  # while a worker is down, and those that are dropped are sent again.
  redis:
    image: redis:7.2-bookworm
    restart: unless-stopped
    logging: *logging
    command: [
      "redis-server", "--save", "", "--maxmemory", "256mb", "--maxmemory-policy", "allkeys-lru",
      "--requirepass", "${REDIS_PASSWORD:?set it in .env}"
    ]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: redis-cli ping | grep -q PONG
      interval: 5s

  migrate:
    <<: *flowlab
    build: .
    command: flowlab migrate
    restart: "no"
    depends_on:
      db:
        condition: service_healthy

  web:
    <<: *flowlab
    command: gunicorn flowlab.wsgi --threads 4 --timeout 120
    ports:
      - 127.0.0.1:${FLOWLAB_PORT:-8000}:8000
    healthcheck:
      test: python -c "from urllib.request import urlopen; urlopen('http://127.0.0.1:$$PORT/healthz')"
      interval: 15s
      start_period: 30s

  worker:
    <<: *flowlab
    command: flowlab worker --queue default --heartbeat /data/heartbeat
    healthcheck: *worker-health

  worker-long:
    <<: *flowlab
    command: nice flowlab worker --queue long --heartbeat /data/heartbeat
    healthcheck: *worker-health

  beat:
    <<: *flowlab
    command: celery --app flowlab.celery beat
    volumes:
      - beat:/data
    healthcheck:
      test: find "$$FLOWLAB_DATA_DIR" -name 'beat-schedule*' -mmin -5 | grep -q .
      interval: 60s
      start_period: 30s

volumes:
  database:
  backups:
  beat:

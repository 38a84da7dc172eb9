# Flowlab builds this itself, and serves it under /help/. See flowlab/manual/.
site_name: Flowlab manual
use_directory_urls: false
exclude_docs: /theme/
theme:
  name: null
  custom_dir: docs/theme
  include_search_page: true
plugins: [search]
markdown_extensions:
  - sane_lists
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start here: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - Move in:
          - how-to/move-from-spreadsheets.md
          - how-to/import-a-meter-list.md
          - how-to/import-runs.md
      - Calibrate meters:
          - how-to/write-a-procedure.md
          - how-to/receive-meters.md
          - how-to/plan-a-job.md
          - how-to/work-at-the-bench.md
          - how-to/capture-readings.md
          - how-to/adjust-a-meter.md
          - how-to/issue-certificates.md
          - how-to/send-certificates.md
          - how-to/follow-due-meters.md
      - Look after a rig:
          - how-to/set-up-a-rig.md
          - how-to/add-instruments.md
          - how-to/do-a-check.md
          - how-to/verify-a-rig.md
          - how-to/log-a-run.md
          - how-to/keep-a-control-chart.md
          - how-to/use-a-master-meter.md
          - how-to/use-a-volumetric-tank.md
          - how-to/connect-instruments.md
      - Sign and correct:
          - how-to/sign-a-document.md
          - how-to/correct-a-record.md
          - how-to/amend-a-document.md
          - how-to/recall-results.md
          - how-to/verify-a-document.md
          - how-to/prepare-an-audit.md
      - Other measurements:
          - how-to/build-a-budget.md
          - how-to/measure-with-a-tracer.md
      - Run the server:
          - how-to/install.md
          - how-to/serve-the-network.md
          - how-to/run-with-docker.md
          - how-to/manage-users.md
          - how-to/use-openid-connect.md
          - how-to/design-the-certificate.md
          - how-to/manage-signing-keys.md
          - how-to/back-up.md
          - how-to/restore.md
          - how-to/upgrade.md
          - how-to/translate-the-pages.md
  - Reference:
      - The lab's work:
          - reference/rigs.md
          - reference/jobs.md
          - reference/certificates.md
          - reference/documents.md
          - reference/email.md
          - reference/records.md
          - reference/files.md
          - reference/capture.md
          - reference/budgets.md
          - reference/tracer.md
      - Programs and formats:
          - reference/commands.md
          - reference/api.md
          - reference/python.md
          - reference/instruments.md
          - reference/verify.md
          - reference/dcc.md
      - The server:
          - reference/settings.md
          - reference/backups.md
          - reference/security.md
          - reference/monitoring.md
          - reference/reliability.md
          - reference/speed.md
  - Methods:
      - methods/standards.md
      - methods/checks.md
      - methods/rig-budget.md
      - methods/meters.md
      - methods/references.md
      - methods/drift.md
      - methods/budgets.md
      - methods/tracer.md
  - glossary.md
  - architecture.md

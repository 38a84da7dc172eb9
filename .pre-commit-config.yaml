# `make hooks` installs these. They use the tools in .venv, so they need no network.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: Lint
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: Format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: imports
        name: Imports run one way
        entry: .venv/bin/lint-imports
        language: system
        files: ^((flowlab|installations|calibrations|reports)/.*\.py|pyproject\.toml)$
        pass_filenames: false
      - id: released-files
        name: What was released stays as it is
        entry: .ci/released-files
        language: script
        always_run: true
        pass_filenames: false
      - id: frozen-results
        name: No result changes by accident
        entry: .venv/bin/pytest --quiet tests/guards/test_frozen_results.py
        language: system
        files: ^(flowlab/(calc|metrology)|tests/frozen/methods)/
        pass_filenames: false
      - id: mypy
        name: Types
        entry: .venv/bin/mypy
        language: system
        types: [python]
        pass_filenames: false
        stages: [pre-push]
default_install_hook_types: [pre-commit, pre-push]
default_stages: [pre-commit]

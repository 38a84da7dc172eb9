PYTHON ?= python3
VENV ?= .venv
PORT ?= 8000
BIN := $(VENV)/bin
# uv is four times as fast, but pip serves. Both compile the libraries, uv on every core, so that
# the first start need not.
INSTALL := $(if $(shell command -v uv),uv pip install --quiet --compile-bytecode --python $(BIN)/python,$(BIN)/python -m pip install --quiet)

# Unless Python may keep its bytecode, every process that the tests start compiles Flowlab again.
unexport PYTHONDONTWRITEBYTECODE

# Each worker has a core, so more threads in the linear algebra would only compete with it.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -rfEs --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: demo serve test test-system lint hooks freeze mutate

demo: $(VENV)/.run
	@$(BIN)/flowlab serve --demo --port $(PORT)

serve: $(VENV)/.run
	@$(BIN)/flowlab serve --port $(PORT)

test: $(VENV)/.test
	$(PYTEST) -m "not slow" $(ARGS)

test-system: $(VENV)/.test
	-$(BIN)/python -m tests.instruments.peers
	$(PYTEST) -m slow $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

hooks: $(VENV)/.test $(VENV)/.lint
	$(BIN)/pre-commit install

freeze: $(VENV)/.test
	$(BIN)/python -m tests.guards.freeze $(ARGS)

mutate: $(VENV)/.test
	$(BIN)/python -m tests.guards.mutation $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.benchmark: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable ".[$*]"
	@touch $@

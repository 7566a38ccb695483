PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The tests start hundreds of Python processes, which should not each compile the code anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test pytest test-site check stubs api

demo: $(VENV)/.installed
	$(BIN)/evotell demo

# The tests often wait, which leaves a core for the checks.
test: $(VENV)/.installed-dev
	$(MAKE) --no-print-directory -j 2 check pytest

pytest: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

# Beside a real Traefik, SLURM and Kubernetes API server. CONTRIBUTING.md says how to get them.
test-site: $(VENV)/.installed-dev
	CI=true $(BIN)/pytest tests/site

check: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint proto

api: $(VENV)/.installed-dev
	$(BIN)/python -m docs.generate_api

# Stubs refuse a runtime older than their generator, so the oldest that is supported writes them.
stubs:
	$(PYTHON) -m venv $(VENV)/stubs
	$(VENV)/stubs/bin/pip install --quiet --disable-pip-version-check grpcio-tools==1.71.0
	$(VENV)/stubs/bin/python proto/generate.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	touch $@ $(VENV)/.installed

PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
ANNOUNCE := $(PYTHON) reports/demo/announce.py

.PHONY: reproduce demo test coverage lint lint-python lint-scripts hooks wheel-check

demo: .venv/installed
	$(BIN)/python reports/demo/run.py out/demo

reproduce: .venv/installed
	$(BIN)/pftbench reproduce --out reports/paper

test: .venv/installed-dev
	$(BIN)/python -m pytest -n 2

coverage: .venv/installed-dev
	$(BIN)/python -m pytest -n 2 --cov

lint: lint-python lint-scripts

lint-python: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/deptry pftbench solvers

lint-scripts: node_modules/.package-lock.json
	npm run --silent lint

hooks: .venv/installed-dev
	$(BIN)/pre-commit install

wheel-check:
	$(PYTHON) .ci/check_wheel.py

.venv/installed: pyproject.toml
	@$(ANNOUNCE) "Making the environment .venv" $(PYTHON) -m venv .venv
	@$(ANNOUNCE) "Installing pftbench and its libraries" $(BIN)/python -m pip install -e .
	touch $@

.venv/installed-dev: .venv/installed
	@$(ANNOUNCE) "Installing the tools for development" $(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --no-audit --no-fund

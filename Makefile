# Each target makes the virtual environment .venv if it is not there.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN = .venv/Scripts
else
PYTHON ?= python3
BIN = .venv/bin
endif

.PHONY: site test quick lint bench mutation

site: .venv/installed
	$(BIN)/python -m kcdb_site_gen build

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto --dist worksteal

quick: .venv/installed-test
	$(BIN)/python -m pytest -n auto --dist worksteal -m "not slow"

lint: .venv/installed-test .venv/installed-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks

mutation: .venv/installed-test
	$(BIN)/python tests/mutation

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -c "open('$@', 'w').close()"

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	$(BIN)/python -c "open('$@', 'w').close()"

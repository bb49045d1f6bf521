# Each target makes the environment that it needs. Only Python 3.11+ and make are assumed.
PYTHON ?= python3
PIP = bin/python -m pip install --quiet --disable-pip-version-check

.PHONY: install demo test lint clean

install: .venv/installed

demo: .venv/installed
	.venv/bin/quakehouse demo --store demo.duckdb

test: .venv/installed-dev
	.venv/bin/pytest -n auto

lint: .venv/installed-dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

clean:
	rm -rf .venv .venv-peers demo.duckdb .demo.duckdb.lock

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/$(PIP) -e .
	touch $@

# The oldest DuckDB that must open a store is kept apart from the one that writes it.
.venv/installed-dev: .venv/installed
	.venv/$(PIP) -e '.[dev]'
	.venv/$(PIP) --no-deps --upgrade --target .venv/duckdb-1.4 'duckdb==1.4.*'
	touch $@

# Each target makes the environment that it needs. Only Python 3.11+ and make are assumed.
PYTHON ?= python3
PIP = bin/python -m pip install --quiet --disable-pip-version-check
# The folder that holds catalogs/california-scedc, for the benchmarks.
DATA ?= ../shared

.PHONY: install demo test lint docs peers bench calibration clean

install: .venv/installed

demo: .venv/installed
	.venv/bin/quakehouse demo --store demo.duckdb --output demo.html

test: .venv/installed-dev
	.venv/bin/pytest -n auto --dist worksteal --ignore-glob '*/test_peers_*.py'

lint: .venv/installed-dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/lint-imports --no-cache
	.venv/bin/mypy

docs: .venv/installed
	.venv/bin/python docs/reference/generate.py

peers: .venv-peers/installed
	.venv-peers/bin/pytest -o python_files='test_peers_*.py'

bench: .venv-peers/installed
	.venv-peers/bin/python -m benchmarks.speed --data $(DATA)

calibration: .venv/installed
	.venv/bin/python -m benchmarks.calibration

clean:
	rm -rf .venv .venv-peers demo.duckdb .demo.duckdb.lock demo.html

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/$(PIP) -e .
	touch $@

# The oldest DuckDB that must open a store is kept apart from the one that writes it.
.venv/installed-dev: .venv/installed
	.venv/$(PIP) -e '.[dev]'
	.venv/$(PIP) --no-deps --upgrade --target .venv/duckdb-1.4 'duckdb==1.4.*'
	touch $@

.venv-peers/installed: pyproject.toml
	$(PYTHON) -m venv .venv-peers
	.venv-peers/$(PIP) -e '.[peers]' hypothesis pytest
	touch $@

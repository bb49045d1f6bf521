"""Imports run one way, and quick commands stay clear of the slow libraries."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import quakehouse
from tests.support import QUICK_STUDY, poisson_catalog

PACKAGE = Path(quakehouse.__file__).parent
PEERS = ("seismostats", "bruces", "obspy", "csep")
ABOVE_REPORT = ("quakehouse.cli", "quakehouse.store", "quakehouse.terminal", *PEERS)
FORBIDDEN = {
    "analytics": ("duckdb", "quakehouse.warehouse", "quakehouse.report", *ABOVE_REPORT),
    "warehouse": ("quakehouse.report", *ABOVE_REPORT),
    "report": ABOVE_REPORT,
}


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_no_layer_imports_one_above_it(layer):
    nodes = [
        node for path in (PACKAGE / layer).rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))
    ]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert imported and [name for name in imported if name.startswith(FORBIDDEN[layer])] == []


@pytest.mark.parametrize("command", [["sql", "select 1"], ["refresh", "quick"]])
def test_a_query_or_an_idle_refresh_loads_no_numerical_library(store, command):
    store.ingest(poisson_catalog())
    store.refresh(QUICK_STUDY)
    arguments = [sys.executable, "-X", "importtime", "-m", "quakehouse", *command, "--store", store.path]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "duckdb" in loaded and not loaded & {"numpy", "polars", "scipy", "pyarrow", "matplotlib"}

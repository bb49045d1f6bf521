"""Whole commands on all of California: a refresh, a refresh with nothing to do, and start-up."""

import sys
import tempfile
from pathlib import Path

import quakehouse
from benchmarks.speed.gardner_knopoff import seismostats_run
from benchmarks.speed.harness import QUAKEHOUSE, Ratio, whole_process


def quickest(*command: str | Path) -> float:
    return min(whole_process(command).seconds for _ in range(7))


def measure(data: Path) -> list[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder) / "california.duckdb"
        quakehouse.open(store).ingest(data / "catalogs" / "california-scedc")
        full = whole_process([*QUAKEHOUSE, "refresh", "--store", store])
        idle = quickest(*QUAKEHOUSE, "refresh", "--store", store)
        query = quickest(*QUAKEHOUSE, "sql", "select 1", "--store", store)
    imports = quickest(sys.executable, "-c", "import duckdb, typer")
    refresh = "Default refresh of all California, whole process"
    return [
        Ratio(
            refresh,
            "SeismoStats declustering the 100,000",
            full.seconds,
            seismostats_run(data)[0],
            at_most=0.5,
        ),
        Ratio("Its peak memory", "2 GB", full.peak_mb, 2000, at_most=1, unit="MB"),
        Ratio("`refresh` with nothing changed", "a full refresh", idle, full.seconds, at_most=0.1),
        Ratio('`quakehouse sql "select 1"`', "`import duckdb, typer`", query, imports, at_most=2),
        Ratio(
            "`quakehouse --help`",
            "`import duckdb, typer`",
            quickest(*QUAKEHOUSE, "--help"),
            imports,
            at_most=2,
        ),
    ]

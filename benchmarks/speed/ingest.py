"""Ingest: CSV against DuckDB, a folder against CSV, QuakeML against ObsPy, and memory as files grow."""

import gzip
import sys
import tempfile
from itertools import count
from pathlib import Path

import duckdb

import quakehouse
from benchmarks.speed.harness import Ratio, seconds, whole_process
from quakehouse.warehouse.catalogs.ingest import read_sources

EXPORT = """
SELECT time, latitude, longitude, depth_km AS depth, magnitude, magnitude_type, event_type, quality, event_id,
    extra['range'] AS range, extra['nph'] AS nph, extra['ngrm'] AS ngrm
FROM events ORDER BY record_id
"""
# The parser alone: its batches are dropped as they come.
PARSE = """
import sys
from quakehouse.readers.cells import ReadOptions
from quakehouse.readers.formats import quakeml
from quakehouse.readers.scanning.sources import find_sources
table = quakeml.read(find_sources(sys.argv[1])[0], ReadOptions())
assert sum(batch.height for batch in table.batches) == int(sys.argv[2])
"""


def measure(data: Path) -> list[Ratio]:
    with tempfile.TemporaryDirectory() as name:
        return [*_california(data, Path(name)), *_quakeml(data, Path(name))]


def _california(data: Path, folder: Path) -> list[Ratio]:
    store, path = quakehouse.open(folder / "source.duckdb"), folder / "california.csv"
    listings = data / "catalogs" / "california-scedc"
    store.ingest(listings)
    events = store.sql(EXPORT)
    events.write_csv(path)
    new_files = (folder / f"{number}.duckdb" for number in count())

    def load() -> None:
        with duckdb.connect(next(new_files)) as connection:
            connection.execute("CREATE TABLE events AS FROM read_csv(?)", [str(path)])

    ours = seconds(lambda: quakehouse.open(next(new_files)).ingest(path))
    work = f"Ingest {events.height:,} events from CSV into a new store"
    from_listings = seconds(lambda: quakehouse.open(next(new_files)).ingest(listings))
    return [
        Ratio(work, "DuckDB's read_csv into a new file", ours, seconds(load), at_most=5),
        Ratio("The same from SCEDC's 26 gzipped listings", "One CSV file", from_listings, ours, at_most=2),
    ]


def _quakeml(data: Path, folder: Path) -> list[Ratio]:
    from obspy import read_events

    def peak_mb(events: int) -> float:
        path = _swiss_quakeml(data, folder, events)
        return whole_process([sys.executable, "-c", PARSE, path, str(events)]).peak_mb

    small, large = peak_mb(10_000), peak_mb(100_000)
    path = _swiss_quakeml(data, folder, 10_000)
    ours = seconds(lambda: read_sources([path]))
    theirs = seconds(lambda: read_events(path, format="QUAKEML"), repeats=1)
    return [
        Ratio("Read 10,000 QuakeML events", "ObsPy", ours, theirs, at_least=20),
        Ratio("Parse 100,000 QuakeML events, memory", "10,000 events", large, small, at_most=1.1, unit="MB"),
    ]


def _swiss_quakeml(data: Path, folder: Path, events: int) -> Path:
    """The Swiss events, repeated under new ids."""
    text = gzip.decompress((data / "catalogs" / "switzerland-sed-quakeml.xml.gz").read_bytes()).decode()
    start, end = text.index("<event "), text.rindex("</event>")
    real = text[start:end].split("</event>")
    path = folder / "swiss.xml"
    with path.open("w", encoding="utf-8") as file:
        file.write(text[:start])
        for index in range(events):
            copy, which = divmod(index, len(real))
            file.write(real[which].replace("smi:ch.ethz.sed/", f"smi:ch.ethz.sed/{copy}/") + "</event>")
        file.write(text[end + len("</event>") :])
    return path

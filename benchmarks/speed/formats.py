"""The locators' and bulletins' formats against ObsPy, on real events repeated to 10,000 with their picks."""

import re
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

from benchmarks.speed.harness import Ratio, seconds
from quakehouse.warehouse.catalogs.ingest import read_sources

EVENTS = 10_000


class Sample(NamedTuple):
    name: str
    obspy_format: str
    file: str
    event: str  # A pattern for all the text of one event.
    timed: int  # ObsPy reads this many, and its time is scaled. That flatters it: it slows as files grow.
    start: str = ""
    end: str = ""


SAMPLES = [
    Sample("Nordic", "NORDIC", "nordic/nordic_nz_select.out", r"(?s) 20\d\d .*?\n *\n", 1000),
    Sample("compact Nordic", "NORDIC", "nordic/nordic_nz_select.out", r"(?m)^.{79}1\n", EVENTS),
    Sample(
        "SeisComP XML",
        "SCML",
        "seiscomp/scml_westaus.xml",
        r"(?s)<event .*?</origin>",
        200,
        '<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12">'
        "<EventParameters>",
        "</EventParameters></seiscomp>",
    ),
    Sample(
        "ISF",
        "IMS10BULLETIN",
        "isf/isf_isc_bulletin.isf",
        r"(?ms)^Event .*?(?=^Event |^STOP)",
        EVENTS,
        "DATA_TYPE BULLETIN IMS1.0:short\nISC Bulletin\n",
        "STOP\n",
    ),
    Sample(
        "NonLinLoc", "NLLOC_HYP", "nonlinloc/nlloc_alaska.sum.hyp", r"(?ms)^NLLOC .*?END_NLLOC\n\n?", EVENTS
    ),
    Sample("hypoDD phase", "HYPODDPHA", "hypodd/hypodd_el16.pha", r"#[^#]*", 1000),
    Sample(
        "CMTSOLUTION",
        "CMTSOLUTION",
        "cmtsolution/cmtsolution_multi.txt",
        r"(?:.*\S.*(?:\n|$)){13}\n?",
        EVENTS,
    ),
]


def measure(data: Path) -> list[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        return [compare(sample, data, Path(folder)) for sample in SAMPLES]


def compare(sample: Sample, data: Path, folder: Path, clock: Callable[..., float] = seconds) -> Ratio:
    from obspy import read_events

    def ours(path: Path) -> None:
        assert read_sources([path])[0].content.events.height == EVENTS

    def theirs(path: Path) -> None:
        with warnings.catch_warnings(action="ignore"):
            assert len(read_events(path, format=sample.obspy_format)) == sample.timed

    our_seconds = clock(partial(ours, _repeated(sample, data, folder, EVENTS)))
    their_seconds = clock(partial(theirs, _repeated(sample, data, folder, sample.timed)), repeats=1)
    against = "ObsPy" if sample.timed == EVENTS else f"ObsPy, scaled from {sample.timed:,} events"
    work = f"Read {EVENTS:,} {sample.name} events"
    return Ratio(work, against, our_seconds, their_seconds * EVENTS / sample.timed, at_least=20)


def _repeated(sample: Sample, data: Path, folder: Path, events: int) -> Path:
    real = re.findall(sample.event, (data / "formats" / sample.file).read_text("utf-8"))
    path = folder / "repeated"
    with path.open("w", encoding="utf-8") as file:
        file.write(sample.start)
        for index, event in enumerate(islice(cycle(real), events)):
            file.write(event.replace("smi:local/", f"smi:local/{index}/") + "\n" * (event[-1] != "\n"))
        file.write(sample.end)
    return path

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
    start: str = ""
    end: str = ""


SAMPLES = [
    Sample("Nordic", "NORDIC", "nordic/nordic_nz_select.out", r"(?s) 20\d\d .*?\n *\n"),
    Sample(
        "SeisComP XML",
        "SCML",
        "seiscomp/scml_westaus.xml",
        r"(?s)<event .*?</origin>",
        '<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12">'
        "<EventParameters>",
        "</EventParameters></seiscomp>",
    ),
    Sample(
        "ISF",
        "IMS10BULLETIN",
        "isf/isf_isc_bulletin.isf",
        r"(?ms)^Event .*?(?=^Event |^STOP)",
        "DATA_TYPE BULLETIN IMS1.0:short\nISC Bulletin\n",
        "STOP\n",
    ),
    Sample("NonLinLoc", "NLLOC_HYP", "nonlinloc/nlloc_alaska.sum.hyp", r"(?ms)^NLLOC .*?END_NLLOC\n\n?"),
    Sample("hypoDD phase", "HYPODDPHA", "hypodd/hypodd_el16.pha", r"#[^#]*"),
    Sample("CMTSOLUTION", "CMTSOLUTION", "cmtsolution/cmtsolution_multi.txt", r"(?:.*\S.*(?:\n|$)){13}\n?"),
]
# ObsPy's time for SeisComP XML grows with the square of the events, so it gets them in files of this many.
EVENTS_IN_SCML = 20


def measure(data: Path) -> list[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        return [compare(sample, data, Path(folder)) for sample in SAMPLES]


def compare(
    sample: Sample, data: Path, folder: Path, events: int = EVENTS, clock: Callable[..., float] = seconds
) -> Ratio:
    from obspy import read_events

    def ours(path: Path) -> None:
        assert read_sources([path])[0].content.events.height == events

    def theirs(path: Path, in_file: int) -> None:
        with warnings.catch_warnings(action="ignore"):
            for _ in range(events // in_file):
                assert len(read_events(path, format=sample.obspy_format)) == in_file

    in_file = EVENTS_IN_SCML if sample.obspy_format == "SCML" else events
    our_seconds = clock(partial(ours, _repeated(sample, data, folder, events)))
    their_seconds = clock(partial(theirs, _repeated(sample, data, folder, in_file), in_file), repeats=1)
    against = "ObsPy" if in_file == events else f"ObsPy, {in_file} events a file"
    return Ratio(f"Read {events:,} {sample.name} events", against, our_seconds, their_seconds, at_least=20)


def _repeated(sample: Sample, data: Path, folder: Path, events: int) -> Path:
    real = re.findall(sample.event, (data / "formats" / sample.file).read_text("utf-8"))
    path = folder / "repeated"
    with path.open("w", encoding="utf-8") as file:
        file.write(sample.start)
        for index, event in enumerate(islice(cycle(real), events)):
            file.write(event.replace("smi:local/", f"smi:local/{index}/") + "\n" * (event[-1] != "\n"))
        file.write(sample.end)
    return path

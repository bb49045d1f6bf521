import pytest

from quakehouse.readers.scanning import event_lines
from quakehouse.readers.scanning.sources import Source
from tests.readers.samples import EVENTS, SAMPLES


@pytest.mark.parametrize(
    "name", ["nordic", "isf", "hypoinverse", "nlloc_hyp", "hypodd_pha", "cmtsolution", "pyrocko"]
)
def test_an_event_may_span_blocks_and_lines_may_end_as_on_windows(read, monkeypatch, name):
    chunks = Source.chunks
    monkeypatch.setattr(Source, "chunks", lambda source, size=0: chunks(source, 97))
    monkeypatch.setattr(event_lines, "BLOCKS_IN_FRAME", 1)
    assert read(SAMPLES[name].replace("\n", "\r\n")) == EVENTS

import pytest

from quakehouse.readers.scanning import xml_stream
from tests.readers.samples import EVENTS, SAMPLES, SCML_EVENT, SCML_ORIGIN, each

REJECTED = "<evaluationStatus>rejected</evaluationStatus>"
BOTH = "<originReference>o100</originReference><originReference>o101</originReference>"


def scml(content):
    namespace = "http://geofon.gfz.de/ns/seiscomp-schema/0.14"
    return f'<seiscomp xmlns="{namespace}"><EventParameters>{content}</EventParameters></seiscomp>'


def one_event(pointers, origins=None):
    return scml(f'<event publicID="e">{pointers}</event>{origins or each(SCML_ORIGIN)}')


def test_events_may_come_before_their_origins(read):
    assert read(scml(each(SCML_EVENT) + each(SCML_ORIGIN))) == EVENTS


def test_the_preferred_magnitude_may_belong_to_an_origin_that_is_not_listed(read):
    pointers = "<preferredOriginID>o100</preferredOriginID><preferredMagnitudeID>m101</preferredMagnitudeID>"
    assert read(one_event(pointers)) == [(*EVENTS[0][:4], 5.0)]


def test_a_station_magnitude_is_not_the_events(read):
    station = "<stationMagnitude><magnitude><value>7</value></magnitude><type>Mw</type></stationMagnitude>"
    assert read(SAMPLES["scml"].replace("</depth>", f"</depth>{station}")) == EVENTS


def test_what_is_rejected_is_passed_over(read):
    assert (
        read(one_event(BOTH, each(SCML_ORIGIN).replace("</depth>", f"</depth>{REJECTED}", 1))) == EVENTS[1:]
    )
    assert read(SAMPLES["scml"].replace("</type>", f"</type>{REJECTED}", 1))[0][4] is None


@pytest.mark.parametrize(
    ("after", "mark"), [("</depth>", REJECTED), ("</preferredOriginID>", "<type>not existing</type>")]
)
def test_an_event_that_was_withdrawn_is_no_earthquake(parse, after, mark):
    events = parse(SAMPLES["scml"].replace(after, after + mark, 1)).content.events
    assert events["is_earthquake"].to_list() == [False, True]


def test_origins_alone_are_events_with_a_warning(parse):
    file = parse(scml(each(SCML_ORIGIN)))
    assert file.content.events.height == 2 and "no events" in file.warnings[0]


def test_picks_before_the_first_origin_are_not_held(read, monkeypatch):
    monkeypatch.setattr(xml_stream, "MAX_ELEMENT_BYTES", 100_000)
    picks = "<pick><time><value>2001</value></time></pick>" * 9000
    assert read(scml(picks + each(SCML_ORIGIN) + each(SCML_EVENT))) == EVENTS

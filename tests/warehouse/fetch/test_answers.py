"""Only proof of emptiness counts as "no events"."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakehouse.warehouse.fetch.answers import kind_of, one_row_for_each_event
from tests.warehouse.fetch.fdsn_mock import CSV_HEADER, SORRY, TEXT_HEADER, MockService

QUAKEML = MockService().answer({"format": "xml", "starttime": "2020-01-01", "endtime": "2020-01-02"})[1]
ROW = "1|2020-01-01T00:00:00|24|121|10|||||ML|3||Somewhere"


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        (" \r\n", "no events"),
        (CSV_HEADER, "no events"),
        (f"\ufeff{TEXT_HEADER}\r\n# Agencies that contributed: none\r\n", "no events"),
        ('<?xml version="1.0"?><q:quakeml xmlns:q="q"><eventParameters/></q:quakeml>\n', "no events"),
        ('<q:quakeml xmlns:q="q"/>', "no events"),
        ('{"type": "FeatureCollection", "features": []}', "no events"),
        (f"{TEXT_HEADER}\n{ROW}\n# Agencies that contributed: XX", "events"),
        (ROW, "events"),
        (QUAKEML, "events"),
        (f"{TEXT_HEADER}\n{ROW}\nError 500: the database went away", "cut short"),
        (f"{TEXT_HEADER}\n# Error: try later", "cut short"),
        (SORRY, "message"),
        ("Sorry, we are, for now, alas, closed, try later", "message"),
        ("# Down for maintenance", "message"),
        ('{"error": "busy"}', "message"),
        ("<error>busy</error>", "message"),
        (TEXT_HEADER[:48], "message"),
        ("<!-- proxy --><HTML>Sign in", "web page"),
    ],
)
def test_kinds(body, kind):
    assert kind_of(body.encode()) == kind


@given(st.integers(1, len(QUAKEML.strip()) - 1))
def test_no_part_of_a_document_passes_for_an_answer(length):
    assert kind_of(QUAKEML[:length].encode()) in ("cut short", "message")


@given(st.lists(st.sampled_from([*SORRY.split(), "latitude,", "magnitude,", "2020-01-01,"]), min_size=1))
def test_no_sentence_passes_for_an_answer(words):
    assert kind_of(" ".join(words).encode()) == "message"


def test_a_withdrawn_origin_alone_deletes_nothing():
    body = f"{CSV_HEADER}\n1970-01-01T00:00:00.000Z,,,,,,xx,live,2021-01-01T00:00:00Z,,earthquake,deleted\n"
    assert kind_of(one_row_for_each_event(body.encode())) == "no events"


def test_real_answers_hold_events(shared):
    paths = [*(shared / "formats/fdsn_text").iterdir(), shared / "formats/quakeml/sed_query.xml"]
    assert {kind_of(path.read_bytes()) for path in paths} == {"events"}

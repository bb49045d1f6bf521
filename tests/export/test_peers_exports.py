"""ObsPy and pyCSEP read what we export."""

from datetime import datetime
from itertools import product
from pathlib import Path

import pytest
from lxml import etree

from quakehouse.export.event_types import CALIFORNIAN_CODES, STANDARD_TYPES
from tests.support import PI_STUDY, awkward_catalog, poisson_catalog

obspy = pytest.importorskip("obspy")
csep = pytest.importorskip("csep")


@pytest.mark.parametrize("format", ["quakeml", "zmap"])
def test_obspy_reads(store, tmp_path, format):
    store.ingest(awkward_catalog())
    [path] = store.export(tmp_path, format=format)
    expected = store.sql(
        "SELECT time, latitude, longitude, depth_km, magnitude FROM earthquakes ORDER BY time"
    ).rows()
    for event, (time, *values) in zip(obspy.read_events(path), expected, strict=True):
        origin = event.preferred_origin()
        assert abs(origin.time - obspy.UTCDateTime(time)) < 1e-3
        depth_km = None if origin.depth is None else origin.depth / 1000
        assert [
            origin.latitude,
            origin.longitude,
            depth_km,
            event.preferred_magnitude().mag,
        ] == pytest.approx(values)


@pytest.fixture(scope="module")
def schema():
    return etree.RelaxNG(file=str(Path(obspy.__file__).parent / "io/quakeml/data/QuakeML-1.2.rng"))


def test_quakeml_is_valid_whatever_an_event_lacks(store, tmp_path, schema):
    store.ingest(awkward_catalog())
    types = [*STANDARD_TYPES, *CALIFORNIAN_CODES, "ke", "sx", "lahar"]
    query = f"""
        SELECT * REPLACE (
            [time, NULL, TIMESTAMP '0869-07-09'][i % 3 + 1] AS time,
            [latitude, NULL, 'NaN'::DOUBLE, 1e-7][i % 4 + 1] AS latitude,
            [magnitude, NULL, 'inf'::DOUBLE, 1, 2][i % 5 + 1] AS magnitude,
            repeat('M', i) AS magnitude_type,
            {types}[i + 1] AS event_type
        ) FROM events, range({len(types)}) AS cases(i)
    """
    [path] = store.export(tmp_path, format="quakeml", query=query)
    schema.assertValid(etree.parse(path))
    assert len(obspy.read_events(path)) == 4 * len(types)


def test_any_id_makes_valid_quakeml(store, tmp_path, schema):
    tails = ["".join(letters) for letters in product("a_#?&%/ ~é:", repeat=2)]
    ids = [id for tail in tails for id in (tail, f"smi:{tail}x/y", f"smi:abc/x{tail}", f"smi:abc/{tail}#")]
    store.ingest(poisson_catalog(1))
    query = f"SELECT * REPLACE (unnest({ids}) AS event_id) FROM events"
    schema.assertValid(etree.parse(store.export(tmp_path, format="quakeml", query=query)[0]))


def test_pycsep_loads_the_grids_and_runs_its_n_test(store, tmp_path):
    from csep.core.catalogs import CSEPCatalog
    from csep.core.poisson_evaluations import number_test

    events = poisson_catalog(3000, years=8)
    store.ingest(events)
    store.refresh(PI_STUDY)
    targets = events.filter(events["time"].dt.year() >= 2006, events["magnitude"] >= 4)
    rows = [(str(i), int(time.timestamp() * 1000), *rest) for i, (time, *rest) in enumerate(targets.rows())]
    for path in store.export(tmp_path, format="csep"):
        forecast = csep.load_gridded_forecast(
            str(path), start_date=datetime(2006, 1, 1), end_date=datetime(2008, 1, 1)
        )
        assert forecast.region.num_nodes == 400
        assert forecast.event_count == pytest.approx(
            store.sql("SELECT max(expected_targets) FROM pi_span").item()
        )
        observed = CSEPCatalog(data=rows, region=forecast.region).filter_spatial(forecast.region)
        result = number_test(forecast, observed)
        assert result.observed_statistic == targets.height
        assert min(result.quantile) > 0.01

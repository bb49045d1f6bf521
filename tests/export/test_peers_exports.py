"""ObsPy and pyCSEP read what we export."""

from datetime import datetime

import pytest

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


def test_quakeml_is_valid(store, tmp_path):
    from obspy.io.quakeml.core import _validate

    store.ingest(awkward_catalog())
    assert _validate(str(store.export(tmp_path, format="quakeml")[0]), verbose=True)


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

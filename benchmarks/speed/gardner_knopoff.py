"""Gardner–Knopoff against SeismoStats and bruces."""

import time
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.speed.harness import Ratio, california_100k, seconds
from quakehouse.analytics.decluster.gardner_knopoff import gardner_knopoff

MAX_DIFFERING = 10


@cache
def seismostats_run(data: Path) -> tuple[float, np.ndarray]:
    """The seconds that SeismoStats takes on the 100,000 events, and which it keeps."""
    from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow

    events = california_100k(data).select("time", "longitude", "latitude", "magnitude").to_pandas()
    decluster = GardnerKnopoffType1(GardnerKnopoffWindow(), fs_time_prop=1.0)
    decluster(events.head(500))
    start = time.perf_counter()
    kept = decluster(events)
    return time.perf_counter() - start, np.asarray(kept, dtype=bool)


def bruces_seconds(data: Path) -> float:
    import bruces

    def decluster(events) -> None:
        bruces.Catalog(
            origin_times=events["time"].to_numpy(),
            latitudes=events["latitude"].to_numpy(),
            longitudes=events["longitude"].to_numpy(),
            depths=events["depth_km"].to_numpy(),
            magnitudes=events["magnitude"].to_numpy(),
        ).decluster(algorithm="gardner-knopoff", return_indices=True)

    decluster(california_100k(data).head(500))
    return seconds(lambda: decluster(california_100k(data)), repeats=1)


def measure(data: Path) -> list[Ratio]:
    events = [
        california_100k(data)[name].to_numpy() for name in ("time", "longitude", "latitude", "magnitude")
    ]
    kept = gardner_knopoff(*events).kept
    ours = seconds(lambda: gardner_knopoff(*events), repeats=5)
    seismostats, their_kept = seismostats_run(data)
    differing = int(np.count_nonzero(kept != their_kept))
    if differing > MAX_DIFFERING:
        raise AssertionError(f"{differing} events differ from SeismoStats")
    work = f"Gardner–Knopoff ({differing} events differ from SeismoStats)"
    return [
        Ratio(work, "SeismoStats", ours, seismostats, at_least=250),
        Ratio("Gardner–Knopoff", "bruces", ours, bruces_seconds(data), at_least=250),
    ]

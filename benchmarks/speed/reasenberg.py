"""Reasenberg declustering against bruces, each as a whole process that reads the same arrays."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.speed.harness import Ratio, california_100k, whole_process

COLUMNS = ("time", "longitude", "latitude", "depth_km", "magnitude")
READ = "import sys, numpy; events = numpy.load(sys.argv[1])"
OURS = f"""{READ}
from quakehouse.analytics.decluster.reasenberg import reasenberg
reasenberg(events["time"], events["longitude"], events["latitude"], events["magnitude"])
"""
THEIRS = f"""{READ}
import bruces
bruces.Catalog(
    events["time"].tolist(), latitudes=events["latitude"], longitudes=events["longitude"],
    depths=events["depth_km"], magnitudes=events["magnitude"],
).decluster("reasenberg", return_indices=True)
"""


def measure(data: Path) -> list[Ratio]:
    events = california_100k(data)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.npz"
        np.savez(path, **{name: events[name].to_numpy() for name in COLUMNS})
        # The least of three, so that bruces finds its compiled code cached.
        ours, theirs = (
            min(whole_process([sys.executable, "-c", script, path]).seconds for _ in range(3))
            for script in (OURS, THEIRS)
        )
    return [Ratio("Reasenberg, as a whole process", "bruces", ours, theirs, at_least=1)]

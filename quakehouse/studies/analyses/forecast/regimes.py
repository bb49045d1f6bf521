"""The published generic regimes of Reasenberg–Jones, as the USGS uses them (Page et al. 2016)."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

from quakehouse.analytics.forecasting import Regime

TABLE = Path(__file__).parents[3] / "data" / "aftershock_regimes.csv"
DEFAULT_REGIME = "ANSR-SHALCON"
# About the middle of those that `learn_regime` gives for Japan, the Aegean and the whole world.
GENERIC_PERSISTENCE = 0.8


@cache
def regimes() -> dict[str, Regime]:
    _, *rows = csv.reader(TABLE.read_text(encoding="utf-8").splitlines())
    return {
        name: replace(Regime(name, *map(float, values)), persistence=GENERIC_PERSISTENCE)
        for name, *values in rows
    }

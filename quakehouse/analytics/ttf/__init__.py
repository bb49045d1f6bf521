"""Time to failure (Wang and Shieh 2004): accelerating seismic energy release before a mainshock."""

from quakehouse.analytics.ttf.acceleration import Acceleration, acceleration_test, combine_tests
from quakehouse.analytics.ttf.errors import summarise_errors
from quakehouse.analytics.ttf.mainshocks import Mainshock, MainshockRules, select_mainshocks
from quakehouse.analytics.ttf.release import (
    PAPER_CALIBRATION,
    Calibration,
    Moment,
    ReleaseFit,
    calibrate,
    fit_release,
    log_moment,
    root_energy,
)
from quakehouse.analytics.ttf.search import Failure, FailureSearch, SearchGrid

__all__ = [
    "PAPER_CALIBRATION",
    "Acceleration",
    "Calibration",
    "Failure",
    "FailureSearch",
    "Mainshock",
    "MainshockRules",
    "Moment",
    "ReleaseFit",
    "SearchGrid",
    "acceleration_test",
    "calibrate",
    "combine_tests",
    "fit_release",
    "log_moment",
    "root_energy",
    "select_mainshocks",
    "summarise_errors",
]

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.calibration.etas import REGION, TRUTH, true_model
from quakehouse.analytics.triggering import score_etas
from quakehouse.analytics.triggering.detection import Detection, Recording
from quakehouse.analytics.triggering.fitting.coordinates import SPREAD, Coordinates
from quakehouse.analytics.triggering.fitting.exposure import Exposure
from quakehouse.analytics.triggering.fitting.likelihood import Likelihood
from quakehouse.analytics.triggering.pairs import PairSampler

LOSSY = Detection(2.3, 2.5, 0.2, holes=((700.0, 700.5),))


@pytest.fixture(scope="module")
def everything_on(events):
    """The likelihood of all pairs, with edges, lost events and a refined kernel; and a point of it."""
    recording = Recording(LOSSY, events.before(800.0))
    sources = recording.sources
    targets = sources.take(slice(sources.count_before(200.0), None))
    pairs = PairSampler(sources, targets).sample(TRUTH, np.zeros(targets.size), np.random.default_rng(0))
    coordinates = Coordinates(600, REGION.area_km2, targets.size, 0, refined=True)
    exposure = Exposure(sources, 200, 800, recording, REGION)
    point = coordinates.start
    point[SPREAD:] = 0.1, -0.05, 0.5, 0.05
    density = np.full(targets.size, 1 / REGION.area_km2)
    return Likelihood(coordinates, exposure, list(pairs), density), point, recording.share(targets.days)


def test_the_gradient_is_the_slope(everything_on):
    likelihood, point, _ = everything_on
    steps = 1e-3 * np.eye(point.size)
    slopes = [(likelihood(point + step).value - likelihood(point - step).value) / 2e-3 for step in steps]
    assert likelihood(point).gradient == pytest.approx(slopes, rel=2e-3, abs=0.1)


def test_the_fit_and_the_score_integrate_to_the_same_likelihood(everything_on, events):
    likelihood, point, shares = everything_on
    model = replace(true_model(parameters=likelihood.coordinates.parameters(point)), detection=LOSSY)
    score = score_etas(model, events, 200.0, 800.0)
    assert shares.min() < 0.1
    assert likelihood(point).value + np.log(shares).sum() == pytest.approx(score.log_likelihood, abs=0.3)

import numpy as np
import pytest

from quakehouse.analytics.forecasting import paired_t_test, reliability_table
from quakehouse.errors import InputError


def test_the_paired_t_test():
    result = paired_t_test(np.repeat([2, 1, 0.5, 0.1], [3, 0, 2, 1]), np.ones(6), 3.6, 4)
    expected = (-0.201573, -0.409405, -1.467216, 1.064070)
    assert (result.gain, result.t, result.low, result.high) == pytest.approx(expected, abs=1e-6)


def test_one_event_has_a_gain_and_no_interval():
    result = paired_t_test([2.0], [1.0], 3, 3, blocks=[0])
    assert result.gain == pytest.approx(np.log(2)) and np.isnan([result.low, result.block_low]).all()


def test_an_event_without_rate_is_named():
    with pytest.raises(InputError, match="no rate to event 1"):
        paired_t_test([1, 0], [1, 1], 1, 1)


def test_only_the_interval_by_blocks_holds_for_clusters():
    rng, plain, by_blocks = np.random.default_rng(0), [], []
    for _ in range(300):
        blocks = np.repeat(np.arange(40), rng.zipf(1.8, 40).clip(max=500))
        ratios = rng.normal(0, 1, 40)[blocks] + rng.normal(0, 0.3, blocks.size)
        result = paired_t_test(np.exp(ratios), np.ones(blocks.size), 1, 1, blocks)
        plain.append(result.low < 0 < result.high)
        by_blocks.append(result.block_low < 0 < result.block_high)
    assert np.mean(plain) < 0.5 and np.mean(by_blocks) > 0.9


def test_a_reliability_table():
    table = reliability_table([0.3] * 10 + [1.0], [1] * 3 + [0] * 7 + [5])
    assert table.row(0) == pytest.approx((0.2, 0.4, 10, 3, 0.3, 0.3, 0.066740, 0.652453), abs=1e-6)
    assert table.row(1) == pytest.approx((0.95, 1, 1, 1, 1, 1, 0.025, 1))


def test_forecasts_that_share_their_luck_count_once():
    outcomes = np.array([1] * 3 + [0] * 7)
    once = reliability_table(np.full(10, 0.3), outcomes)
    repeated = reliability_table(np.full(50, 0.3), outcomes.repeat(5), np.arange(10).repeat(5))
    assert repeated.row(0)[4:] == pytest.approx(once.row(0)[4:])

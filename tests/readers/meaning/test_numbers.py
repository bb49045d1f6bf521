import numpy as np
import polars as pl
import pytest

from quakehouse.readers.meaning.numbers import parse_numbers

RNG = np.random.default_rng(0)
ROUND = {
    "magnitude": np.arange(-200, 950) / 100,
    "longitude": RNG.integers(-1_800_000, 1_800_000, 2000) / 1e4,
    "depth_km": np.arange(-100, 7000) / 10,
}


@pytest.mark.parametrize("field", ROUND)
@pytest.mark.parametrize("spelling", ["{!r}", "{:.6f}", "{:.7f}", "{:.9f}", "{:.18e}"])
def test_numbers_that_passed_through_32_bits_come_back(field, spelling):
    written = [spelling.format(float(np.float32(value))) for value in ROUND[field]]
    assert parse_numbers(pl.Series(written), field).to_list() == ROUND[field].tolist()


def test_the_noise_of_sums_is_removed_among_unrounded_values():
    values = [0.1 + 0.2, float(np.float32(2.1)), 2.718281828, 3.141592654, 1.414213562, None]
    assert parse_numbers(pl.Series(values), "magnitude").to_list() == [0.3, 2.1, *values[2:]]


def test_unrounded_values_are_left_alone():
    values = [*np.random.default_rng(1).uniform(-180, 180, 50_000), 1.181640625]
    assert parse_numbers(pl.Series(values), "longitude").to_list() == values
    assert parse_numbers(pl.Series([1181.640625]), "depth_km").to_list() == [1181.640625]
    assert parse_numbers(pl.Series([-37.58729812]), "latitude").to_list() == [-37.58729812]

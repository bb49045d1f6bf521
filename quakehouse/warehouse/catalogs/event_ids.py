"""Ids for events that come without one. They depend on an event's values alone, on any machine."""

import numpy as np
import polars as pl
import pyarrow as pa

MADE_ID = r"^qh[0-9a-v]{10}(-\d+)*$"
DIGITS = np.frombuffer(b"0123456789abcdefghijklmnopqrstuv", np.uint8)


def made_ids(events: pl.DataFrame) -> pl.Series:
    """`qh` and ten digits of a hash of time, position and magnitude. Repeats get -2, -3 and so on."""
    values = [pl.col("time").dt.epoch("us")]
    values += [(pl.col(name) * 1e6).round().cast(pl.Int64) for name in ("latitude", "longitude", "magnitude")]
    state = np.zeros(events.height, np.uint64)
    for column in events.select(values).fill_null(-(1 << 62)):
        state = _mix(state + column.to_numpy().view(np.uint64))
    state >>= np.uint64(14)
    letters = np.empty((events.height, 12), np.uint8)
    letters[:, :2] = list(b"qh")
    for place in range(10):
        letters[:, 2 + place] = DIGITS[(state >> np.uint64(5 * place)).astype(np.uint8) & 31]
    fixed = pa.FixedSizeBinaryArray.from_buffers(pa.binary(12), events.height, [None, pa.py_buffer(letters)])
    ids = pl.Series("event_id", fixed).cast(pl.String)
    repeats = pl.Series(state).is_duplicated().arg_true()
    if repeats.is_empty():
        return ids
    name = pl.col("event_id")
    copy = name.cum_count().over("event_id")
    numbered = (
        ids.gather(repeats)
        .to_frame()
        .select(pl.when(copy > 1).then(pl.format("{}-{}", name, copy)).otherwise(name))
    )
    return ids.scatter(repeats, numbered.to_series())


def _mix(state: np.ndarray) -> np.ndarray:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))

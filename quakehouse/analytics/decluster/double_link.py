"""Double-link declustering (Wu and Chiao 2006), as Chen and others (2013) use it."""

import numpy as np
from numpy.typing import ArrayLike

from quakehouse.analytics.arrays import FloatArray, IntArray, as_microseconds
from quakehouse.analytics.decluster.clusters import Clusters, order_by_time
from quakehouse.analytics.geometry import to_chord
from quakehouse.analytics.magnitudes import TOLERANCE, at_least

PAIRS_AT_ONCE = 250_000


def double_link(
    times: ArrayLike,
    longitudes: ArrayLike,
    latitudes: ArrayLike,
    magnitudes: ArrayLike,
    *,
    days: float = 3.0,
    distance_km: float = 5.0,
    min_mainshock: float = 4.5,
) -> Clusters:
    """An aftershock follows a mainshock, or another aftershock, within the window, and is no larger than
    the mainshock that heads its chain.

    Chains are followed from the largest mainshock down, so an event that two chains reach joins the larger.
    """
    events = order_by_time(times, longitudes, latitudes, magnitudes)
    size, vectors = events.magnitudes, events.vectors
    window_end = np.searchsorted(
        events.microseconds, events.microseconds + as_microseconds(days), side="right"
    )
    chord = float(to_chord(distance_km))
    head = np.arange(size.size)
    is_open = np.ones(size.size, dtype=bool)
    large = np.flatnonzero(at_least(size, min_mainshock))
    for mainshock in large[np.argsort(-size[large], kind="stable")].tolist():
        if not is_open[mainshock]:
            continue
        links = np.array([mainshock])
        while links.size:
            is_open[links] = False
            head[links] = mainshock
            later = slice(links[0] + 1, window_end[links[-1]])
            eligible = later.start + np.flatnonzero(
                is_open[later] & (size[later] <= size[mainshock] + TOLERANCE)
            )
            links = _linked(links, eligible, vectors, window_end, chord) if eligible.size else eligible
    return events.restore_order(Clusters(head))


def _linked(
    links: IntArray, eligible: IntArray, vectors: FloatArray, window_end: IntArray, chord: float
) -> IntArray:
    """The eligible events that follow one of the links within the window. All indices rise."""
    centre = vectors[links[0]]
    spread = np.sqrt(max(2 - 2 * (vectors[links] @ centre).min(), 0)) if links.size > 1 else 0.0
    near = eligible[vectors[eligible] @ centre >= 1 - (spread + chord) ** 2 / 2]
    if links.size == 1:
        return near
    found = [near[:0]]
    # Dropping what each part finds keeps a dense sequence from costing all its pairs.
    while links.size and near.size:
        part, links = np.split(links, [max(1, PAIRS_AT_ONCE // near.size)])
        follows = (near > part[:, None]) & (near < window_end[part][:, None])
        is_linked = (follows & (vectors[part] @ vectors[near].T >= 1 - chord**2 / 2)).any(axis=0)
        found.append(near[is_linked])
        near = near[~is_linked]
    return np.sort(np.concatenate(found))

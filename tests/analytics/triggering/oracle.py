"""The plain ETAS likelihood over all pairs, from the paper's formulas, sharing no code with ours."""

import numpy as np
from scipy.special import exp1, gamma, gammaincc

from quakehouse.analytics.triggering import Events

RADIUS_KM = 6378.1


def upper_gamma(s, x):
    if s == 0:
        return exp1(x)
    return gamma(s) * gammaincc(s, x) if s > 0 else (upper_gamma(s + 1, x) - x**s * np.exp(-x)) / s


def offspring(p, m, first, last):
    c, tau, d = 10**p.log10_c, 10**p.log10_tau, 10**p.log10_d
    in_time = upper_gamma(-p.omega, (first + c) / tau) - upper_gamma(-p.omega, (last + c) / tau)
    in_space = np.pi / p.rho * (d * np.exp(p.gamma * m)) ** -p.rho
    return 10**p.log10_k0 * np.exp(p.a * m) * in_space * np.exp(c / tau) * tau**-p.omega * in_time


def terms(p, events, target):
    """What each earlier event adds to the target's rate, and its distance."""
    count = np.searchsorted(events.days, events.days[target])
    m, lags = events.magnitudes[:count] - (events.mc - 0.05), events.days[target] - events.days[:count]
    north, east = (
        np.radians(events.latitudes),
        np.radians(events.longitudes[:count] - events.longitudes[target]),
    )
    haversine = np.sin((north[:count] - north[target]) / 2) ** 2
    haversine += np.cos(north[:count]) * np.cos(north[target]) * np.sin(east / 2) ** 2
    km = 2 * RADIUS_KM * np.arcsin(np.sqrt(haversine))
    in_time = np.exp(-lags / 10**p.log10_tau) * (lags + 10**p.log10_c) ** -(1 + p.omega)
    in_space = (km**2 + 10**p.log10_d * np.exp(p.gamma * m)) ** -(1 + p.rho)
    return 10**p.log10_k0 * np.exp(p.a * m) * in_time * in_space, km


def rates(p, events, first=0):
    return 10**p.log10_mu + np.array([terms(p, events, j)[0].sum() for j in range(first, events.size)])


def log_likelihood(p, events, area_km2, start, end):
    events = events.before(end)
    m = events.magnitudes - (events.mc - 0.05)
    triggered = offspring(p, m, np.maximum(start - events.days, 0), end - events.days).sum()
    logs = np.log(rates(p, events, events.count_before(start))).sum()
    return logs - 10**p.log10_mu * area_km2 * (end - start) - triggered


def on_plane(days, x_km, y_km, magnitudes, mc):
    """Events on a patch at the equator, which is as good as a plane."""
    degrees = np.degrees(np.array([x_km, y_km]) / RADIUS_KM)
    return Events.of(np.array(days, dtype=float), *degrees, magnitudes, mc)

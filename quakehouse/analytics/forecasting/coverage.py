"""How small an earthquake the network records at one place. Far offshore it is well above the usual Mc."""

import numpy as np
from scipy.special import gammaincc

from quakehouse.analytics.arrays import FloatArray
from quakehouse.analytics.magnitudes import LOG10_E

# Few, since beyond the network's edge more would come from nearer to it.
NEIGHBOURS = 10
LEVEL = 0.01


def local_mc(distances_km: FloatArray, magnitudes: FloatArray, mc: float, b: float, step: float) -> float:
    """`mc`, unless the nearest events are too large for the law from there: then the Mc that suits their mean."""
    if magnitudes.size < NEIGHBOURS:
        return mc
    nearest = magnitudes[np.argpartition(distances_km, NEIGHBOURS - 1)[:NEIGHBOURS]]
    excess, due = float(nearest.mean()) - mc + step / 2, LOG10_E / b
    # Under the law each excess is exponential, so their sum has a gamma distribution.
    if gammaincc(NEIGHBOURS, NEIGHBOURS * excess / due) >= LEVEL:
        return mc
    return round(mc + excess - due, 1)

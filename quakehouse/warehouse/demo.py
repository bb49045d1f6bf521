"""The simulated catalog of `quakehouse demo`."""

DEMO_CATALOG = "simulated"

"""The analyses that a study can ask for: one module each, which defines `ANALYSIS`."""

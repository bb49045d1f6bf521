"""From a study file to result tables."""

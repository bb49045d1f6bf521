"""Declustering: one module a method. Each takes times, longitudes, latitudes and magnitudes."""

"""Joins between catalogs: matches, magnitude conversions and merged catalogs."""

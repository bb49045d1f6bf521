"""Cells to an origin time in UTC."""

"""Finds the parameters and the background of greatest likelihood."""

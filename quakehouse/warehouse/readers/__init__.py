"""Reads catalog files. A format is one module with a detector and a reader, and one line in formats.py."""

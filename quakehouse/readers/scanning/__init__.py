"""Bytes to cells: archives, encodings, lines, separators, and streams of JSON and XML."""

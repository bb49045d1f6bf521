"""Catalog files to events, with no store involved."""

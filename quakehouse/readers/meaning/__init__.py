"""Cells to events: which column is which field, in what unit, and which rows are damaged."""

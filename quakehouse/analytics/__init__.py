"""The statistics: arrays and polars frames in, results out; no database, no files."""

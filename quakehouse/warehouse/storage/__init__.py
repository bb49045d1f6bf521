"""The DuckDB file: opening it, its layout and migrations, and writes that land whole."""

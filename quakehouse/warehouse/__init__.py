"""The store: its file, its catalogs and other data, and queries on them."""

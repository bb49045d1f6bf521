"""A study's TOML: where it comes from, and what its keys may hold."""

"""A catalog's records: ingest, revisions, health, and what must follow a change."""

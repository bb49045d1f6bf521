"""The store: readers, ingest, studies, refresh and export."""

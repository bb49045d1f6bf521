"""`fetch`: downloads from FDSN event services."""

from quakehouse.warehouse.fetch.command import FetchReport, fetch

__all__ = ["FetchReport", "fetch"]

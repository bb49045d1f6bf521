"""`load`: data sets other than catalogs, and the regions that their polygons make."""

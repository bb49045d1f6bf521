-- A catalog from which a merged catalog takes earthquakes.
CREATE TABLE merge_sources (
    catalog VARCHAR NOT NULL,  -- Name of the merged catalog
    source_catalog VARCHAR NOT NULL,  -- Name of the source
    preference INTEGER NOT NULL  -- 1 for the source whose records are taken first
);

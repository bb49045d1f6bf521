-- A row of an ingested file, whether or not a later file revised it. Query `events` for the latest.
CREATE TABLE records (
    record_id BIGINT NOT NULL,
    catalog VARCHAR NOT NULL,
    file_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL,
    time TIMESTAMP,
    latitude DOUBLE,
    longitude DOUBLE,
    depth_km DOUBLE,
    magnitude DOUBLE,
    magnitude_type VARCHAR,
    event_type VARCHAR,
    quality VARCHAR,
    extra MAP(VARCHAR, VARCHAR),
    is_earthquake BOOLEAN NOT NULL,  -- False for a known non-earthquake, such as a quarry blast, and for a deleted event
    is_repeat BOOLEAN NOT NULL,  -- Whether an earlier current record has the same time, position and magnitude
    revised_by BIGINT,  -- The record that replaced this one; NULL for the latest revision
    source_id VARCHAR  -- The id in the file, where it identifies the event; revisions are matched by it
);

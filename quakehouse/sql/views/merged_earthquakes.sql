-- An earthquake of a merged catalog, with the record that it came from.
CREATE VIEW merged_earthquakes AS
SELECT
    catalog, event_id, time, latitude, longitude, depth_km,
    magnitude,  -- Converted, where its source has a conversion
    extra['source_catalog'] AS source_catalog,  -- The catalog that it was taken from
    extra['source_event_id'] AS source_event_id,  -- Its id there
    extra['original_magnitude']::DOUBLE AS original_magnitude,  -- Its magnitude there
    nullif(extra['original_magnitude_type'], '') AS original_magnitude_type  -- Its magnitude scale there
FROM earthquakes
WHERE catalog IN (SELECT catalog FROM merge_sources);

-- Since when a source zone is taken to be complete at one magnitude.
CREATE TABLE zone_completeness (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    region VARCHAR NOT NULL,
    magnitude DOUBLE NOT NULL, -- Events at or above this count
    start_time TIMESTAMP NOT NULL, -- From this time on (UTC)
    source VARCHAR NOT NULL -- stated, estimated, or borrowed from the whole selection
);

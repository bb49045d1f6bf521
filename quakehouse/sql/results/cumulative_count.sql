-- One row is a point on the cumulative count of earthquakes above one magnitude, before or after
-- declustering.
CREATE TABLE cumulative_count (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    method VARCHAR, -- The declustering method; none for the catalog before declustering
    min_magnitude DOUBLE, -- Least magnitude of the events
    time TIMESTAMP, -- A moment of the period (UTC)
    n BIGINT -- Events from the start of the period up to this moment
);

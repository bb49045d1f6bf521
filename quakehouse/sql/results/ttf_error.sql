-- One row is one method's estimate of the time and magnitude of a mainshock in ttf_fit.
CREATE TABLE ttf_error (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL, -- The mainshock
    method VARCHAR, -- published: the search, with A and B from all mainshocks
    predicted_time TIMESTAMP, -- The estimated time (UTC)
    predicted_magnitude DOUBLE, -- The estimated magnitude
    time_error_years DOUBLE, -- Estimated less true time
    magnitude_error DOUBLE -- Estimated less true magnitude
);

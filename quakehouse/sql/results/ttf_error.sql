-- One row is one method's estimate of the time and magnitude of a mainshock in ttf_fit. published is the
-- search with A and B from all mainshocks, and leave_one_out with those from the others. guess_typical is 0.02
-- years after the last pre-event and the others' median magnitude; guess_from_pre_events is one mean interval
-- after it and the largest pre-event + 0.5.
CREATE TABLE ttf_error (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL, -- The mainshock
    method VARCHAR, -- published, leave_one_out, guess_typical or guess_from_pre_events
    predicted_time TIMESTAMP, -- The estimated time (UTC)
    predicted_magnitude DOUBLE, -- The estimated magnitude
    time_error_years DOUBLE, -- Estimated less true time
    magnitude_error DOUBLE -- Estimated less true magnitude
);

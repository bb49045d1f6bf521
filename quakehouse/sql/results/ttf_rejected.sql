-- One row is a selected event of at least min_mainshock that was not fitted, with the first rule that it fails.
CREATE TABLE ttf_rejected (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL,
    time TIMESTAMP,
    longitude DOUBLE,
    latitude DOUBLE,
    magnitude DOUBLE,
    rule VARCHAR, -- short_history, aftershock, disturbed, few_pre_events or beyond_max_mainshocks
    reason VARCHAR, -- The rule in words
    radius_km DOUBLE, -- Radius of the pre-events; only for few_pre_events
    n_pre_events BIGINT -- Number of pre-events; only for few_pre_events
);

-- A stretch of the complete period in which events at the default Mc are probably missing.
CREATE TABLE completeness_lapse (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    cause VARCHAR NOT NULL, -- coda (a minute or more after a large shock) or bad_period (one that is worse than its neighbours)
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,
    event_id VARCHAR, -- The shock; NULL for a bad period
    magnitude DOUBLE -- The shock's magnitude, or the bad period's Mc
);

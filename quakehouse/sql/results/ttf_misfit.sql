-- One row is a point of the thinned misfit surface of one of the largest mainshocks in ttf_fit.
CREATE TABLE ttf_misfit (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL, -- The mainshock
    time TIMESTAMP, -- Assumed time of failure (UTC)
    magnitude DOUBLE, -- Assumed magnitude
    rms DOUBLE, -- RMS misfit at the best or the fixed m, in the unit of release
    rms_ratio DOUBLE -- rms over the least of the whole search
);

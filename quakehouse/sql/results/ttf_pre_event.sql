-- One row is a pre-event of a mainshock in ttf_fit, and a point of its observed release curve.
CREATE TABLE ttf_pre_event (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL, -- The mainshock
    pre_event_id VARCHAR, -- The pre-event's event_id
    time TIMESTAMP,
    longitude DOUBLE,
    latitude DOUBLE,
    magnitude DOUBLE,
    distance_km DOUBLE, -- Epicentral distance from the mainshock
    release DOUBLE -- Sum of the square roots of energy up to this pre-event: sqrt(erg) for wang, else sqrt(J)
);

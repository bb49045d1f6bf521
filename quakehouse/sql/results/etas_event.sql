-- One row is an event of at least etas_fit.mc, with its likeliest cause.
CREATE TABLE etas_event (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL,
    time TIMESTAMP,
    longitude DOUBLE,
    latitude DOUBLE,
    magnitude DOUBLE, -- Rounded to 0.1
    period VARCHAR, -- lead_in (a source only, whose own parent may precede the catalog), fit or test
    background_probability DOUBLE, -- Probability that no earlier event triggered it
    parent_id VARCHAR, -- The event_id of its likeliest parent; NULL where the background is likelier than any one event
    parent_probability DOUBLE, -- Probability that this parent triggered it
    rescaled_time DOUBLE -- Number of events that the model expects from the start of the fit to this one
);

-- One row is a point of a modelled release curve of a mainshock in ttf_fit. The last point is the failure.
CREATE TABLE ttf_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL, -- The mainshock
    curve VARCHAR, -- fit: through the true mainshock; search: through the predicted one
    time TIMESTAMP, -- Time of the point (UTC)
    release DOUBLE -- Modelled sum of the square roots of energy, in the unit of ttf_pre_event.release
);

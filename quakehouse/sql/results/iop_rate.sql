-- One row is a threshold's rate beside the relation fitted to all of them: log10(rate per day) = a - b *
-- threshold.
CREATE TABLE iop_rate (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    threshold DOUBLE, -- Least magnitude of the events
    rate_per_day DOUBLE, -- Observed rate
    fitted_per_day DOUBLE, -- Rate by the relation
    a DOUBLE, -- Intercept of the relation, for events a day
    b DOUBLE -- Fall in log10 rate for each unit of magnitude
);

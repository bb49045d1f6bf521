-- One row is a point on the observed and fitted cumulative distributions of the intervals at one threshold.
CREATE TABLE iop_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    threshold DOUBLE, -- Least magnitude of the events
    interval_days DOUBLE, -- An observed interval
    rescaled_interval DOUBLE, -- The interval times the threshold's rate
    observed DOUBLE, -- Share of the intervals that are no longer
    exponential DOUBLE, -- That share by the fitted exponential
    gamma DOUBLE, -- That share by the fitted gamma
    lognormal DOUBLE, -- That share by the fitted lognormal
    weibull DOUBLE -- That share by the fitted Weibull
);

-- One row is a point on the observed and fitted cumulative distributions of a range's rescaled intervals.
CREATE TABLE iop_unified_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    min_threshold DOUBLE, -- Lowest threshold pooled
    max_threshold DOUBLE, -- Highest threshold pooled
    rescaled_interval DOUBLE, -- An interval times its threshold's rate
    observed DOUBLE, -- Share of the rescaled intervals that are no longer
    gamma DOUBLE, -- That share by the unified gamma
    weibull DOUBLE -- That share by the unified Weibull
);

-- One row is one distribution fitted to the pooled, rescaled intervals of a range of thresholds.
CREATE TABLE iop_unified (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    min_threshold DOUBLE, -- Lowest threshold pooled
    max_threshold DOUBLE, -- Highest threshold pooled
    distribution VARCHAR, -- gamma or weibull
    shape DOUBLE, -- Shape
    scale DOUBLE, -- Scale, in mean intervals
    rms DOUBLE, -- Root mean square of observed less fitted cumulative probability
    ks DOUBLE, -- Kolmogorov-Smirnov distance
    chi2 DOUBLE, -- Chi-square, in sqrt(n) bins of equal probability
    anderson_darling DOUBLE, -- Anderson-Darling statistic
    n BIGINT, -- Intervals pooled
    gives_recurrence BOOLEAN -- Whether recurrence is scaled back from this range
);

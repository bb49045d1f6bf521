-- Whether b differs before and after one date, at one Mc: by Utsu's test, and by one that withstands incompleteness.
CREATE TABLE b_change (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    start_time TIMESTAMP NOT NULL,
    split_time TIMESTAMP NOT NULL, -- The first sample ends here (UTC)
    end_time TIMESTAMP NOT NULL,
    mc DOUBLE NOT NULL,
    n_first BIGINT, -- Events at or above mc before the date
    n_second BIGINT, -- Events at or above mc from the date on
    b_first DOUBLE, -- Aki's b before the date
    b_second DOUBLE, -- Aki's b from the date on
    delta_aic DOUBLE, -- AIC of one common b, less that of two; positive favours two
    p_published DOUBLE, -- Utsu's approximation, exp(-delta_aic / 2 - 2)
    p_calibrated DOUBLE, -- Two-sided p of the ratio of the b-values, from its F distribution; it assumes a complete catalog
    reason VARCHAR,
    resume_time TIMESTAMP, -- The second sample begins here (UTC), after any pause
    n_used_first BIGINT, -- Events before the date that pass their own thresholds
    n_used_second BIGINT, -- The same after it
    b_preferred_first DOUBLE, -- The preferred b before the date
    b_preferred_second DOUBLE, -- The preferred b after it
    b_std_first DOUBLE, -- Standard error of b_preferred_first
    b_std_second DOUBLE, -- Standard error of b_preferred_second
    p_preferred DOUBLE, -- Likelihood ratio test of those two: the p to believe
    follows_types BOOLEAN -- Whether the mix of magnitude types changes with b
);

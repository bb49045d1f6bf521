-- Utsu's test of whether b differs before and after one date, at one Mc.
CREATE TABLE b_change (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    start_time TIMESTAMP NOT NULL,
    split_time TIMESTAMP NOT NULL, -- The first sample ends here (UTC), and the second begins
    end_time TIMESTAMP NOT NULL,
    mc DOUBLE NOT NULL,
    n_first BIGINT, -- Events at or above mc before the date
    n_second BIGINT, -- Events at or above mc from the date on
    b_first DOUBLE, -- Aki's b before the date
    b_second DOUBLE, -- Aki's b from the date on
    delta_aic DOUBLE, -- AIC of one common b, less that of two; positive favours two
    p_published DOUBLE, -- Utsu's approximation, exp(-delta_aic / 2 - 2)
    p_calibrated DOUBLE, -- Two-sided p of the ratio of the b-values, from its F distribution
    reason VARCHAR
);

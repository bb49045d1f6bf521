-- One row is the errors of one method of ttf_error over a study's mainshocks.
CREATE TABLE ttf_error_summary (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    method VARCHAR, -- As in ttf_error
    n BIGINT, -- Number of mainshocks
    time_median_abs_years DOUBLE, -- Median absolute error in time
    time_std_years DOUBLE, -- Standard deviation of the errors in time
    time_max_abs_years DOUBLE, -- Largest absolute error in time
    time_share_within DOUBLE, -- Share within 0.98 years, the paper's bound
    magnitude_median_abs DOUBLE, -- Median absolute error in magnitude
    magnitude_std DOUBLE, -- Standard deviation of the errors in magnitude
    magnitude_max_abs DOUBLE, -- Largest absolute error in magnitude
    magnitude_share_within DOUBLE -- Share within 1.2 magnitude units, the paper's bound
);

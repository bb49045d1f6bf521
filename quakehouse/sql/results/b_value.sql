-- One fit of log10 N(>= M) = a - b M: one method at one Mc in one period.
CREATE TABLE b_value (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    period VARCHAR NOT NULL, -- all, or year (a calendar year, or its covered part)
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,
    method VARCHAR NOT NULL, -- aki or least_squares
    mc DOUBLE NOT NULL,
    n BIGINT, -- Events at or above mc
    b DOUBLE, -- Slope of the Gutenberg-Richter law
    b_std DOUBLE, -- Bootstrap standard deviation of b
    b_low DOUBLE, -- Lower end of the 95% interval of b
    b_high DOUBLE, -- Upper end of the 95% interval of b
    a DOUBLE, -- log10 of the law's count of M >= 0 in the period
    a_annual DOUBLE, -- The same for one year of covered time
    max_magnitude DOUBLE, -- Where a least-squares line ends; NULL for the largest event
    step DOUBLE,
    reason VARCHAR
);

-- One point of a period's cumulative frequency-magnitude curve, observed and fitted.
CREATE TABLE b_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    period VARCHAR NOT NULL, -- all or year
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,
    mc DOUBLE NOT NULL,
    max_magnitude DOUBLE, -- Where the least-squares lines end; NULL for the largest event
    magnitude DOUBLE NOT NULL, -- The counts are of events at or above this magnitude
    observed BIGINT, -- Events observed
    aki DOUBLE, -- Count by the period's maximum-likelihood fit
    least_squares DOUBLE, -- Count by the period's own least-squares line
    common_slope DOUBLE -- Count by its least-squares line when all years share one b
);

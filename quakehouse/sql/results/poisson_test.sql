-- One row tests whether the times of one declustered catalog, above one magnitude, are a Poisson process of
-- constant rate.
CREATE TABLE poisson_test (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    method VARCHAR, -- The declustering method; none for the catalog before declustering
    min_magnitude DOUBLE, -- Least magnitude of the events
    start_time TIMESTAMP,
    end_time TIMESTAMP,
    n BIGINT, -- Events tested
    p_calibrated DOUBLE, -- The least of the three p-values, times three
    poissonian BOOLEAN, -- Whether p_calibrated is above 0.05
    p_rate DOUBLE, -- Of the K-S distance of the times from uniform: small where the rate drifts
    p_dispersion DOUBLE, -- Of the dispersion, two-sided: small where there are bursts, or too even a spacing
    p_intervals DOUBLE, -- Of the K-S distance of the intervals from exponential: small where events come in quick succession
    dispersion DOUBLE, -- Variance over mean of the counts in equal periods; 1 for a Poisson process
    reason VARCHAR
);

-- One row is one of CSEP's tests of one model's forecast for one period of a walk-forward backtest.
CREATE TABLE forecast_test (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    model VARCHAR, -- etas, reasenberg_jones, poisson, pi or plain_count
    issued_at TIMESTAMP, -- Start of the period (UTC)
    horizon_days DOUBLE, -- Its length
    magnitude DOUBLE, -- Least magnitude of a target
    test VARCHAR, -- n, n_negative_binomial, s, m, cl or t; from simulated catalogs, n_catalogs or s_catalogs
    expected DOUBLE, -- Targets forecast
    n_observed BIGINT, -- Targets that came
    statistic DOUBLE, -- The count, the log-likelihood, or for t the gain an event over poisson
    p DOUBLE, -- Two-sided for a count; else the chance of a statistic as low
    passed BOOLEAN -- Whether p is at least 0.05
);

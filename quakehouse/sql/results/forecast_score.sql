-- One row is a model's score over a whole backtest. All models have the same periods, cells and targets.
CREATE TABLE forecast_score (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    model VARCHAR, -- etas, reasenberg_jones, poisson (smoothed seismicity), pi or plain_count
    start_time TIMESTAMP, -- Start of the first period (UTC)
    horizon_days DOUBLE, -- Length of a period
    magnitude DOUBLE, -- Least magnitude of a target
    n_periods BIGINT, -- Periods scored
    n_cells BIGINT, -- Cells of each map
    n_targets BIGINT, -- Targets that came
    expected DOUBLE, -- Targets forecast
    coverage DOUBLE, -- Share of the periods whose count lay in the 95% range
    log_likelihood DOUBLE, -- Poisson's, summed over cells and periods
    gain DOUBLE, -- Log-likelihood gained a target over poisson
    gain_low DOUBLE, -- Lower end of its 95% interval, by blocks of time
    gain_high DOUBLE, -- Upper end of that interval
    t_test_low DOUBLE, -- Lower end by the paired T-test, which takes targets for independent
    t_test_high DOUBLE, -- Upper end by that test
    spatial_gain DOUBLE, -- The gain of the maps alone, scaled to the same total
    spatial_gain_low DOUBLE, -- Lower end of its 95% interval, by blocks of time
    spatial_gain_high DOUBLE -- Upper end of that interval
);

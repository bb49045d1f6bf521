-- One row is a band of the probabilities that a model stated in a backtest, and how often the earthquake came.
CREATE TABLE forecast_reliability (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    model VARCHAR, -- etas, reasenberg_jones or poisson
    band_low DOUBLE, -- Least probability of the band
    band_high DOUBLE, -- Where the next band starts
    n BIGINT, -- Statements in the band: one for each period and each of four magnitudes
    n_true BIGINT, -- Those whose period held such an earthquake
    stated DOUBLE, -- Their mean probability
    observed DOUBLE, -- n_true / n
    observed_low DOUBLE, -- Lower end of its 95% interval, by blocks of time
    observed_high DOUBLE -- Upper end of that interval
);

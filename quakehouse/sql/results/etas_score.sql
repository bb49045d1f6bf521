-- One row is a model's log-likelihood an event on the held-out period, with all earlier events as history.
CREATE TABLE etas_score (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    model VARCHAR NOT NULL, -- etas; smoothed (Poisson on smoothed seismicity); poisson (one rate everywhere)
    start_time TIMESTAMP,
    end_time TIMESTAMP,
    n BIGINT, -- Number of held-out events
    expected DOUBLE, -- Integral of the model's rate over the period
    temporal DOUBLE, -- Score of the times, in days
    spatial DOUBLE, -- Score of the epicentres given the times, in km²
    total DOUBLE, -- Their sum, which ranks the models; higher is better
    gain DOUBLE, -- total less that of poisson
    gain_low DOUBLE, -- Lower end of the 95% interval of gain, from blocks of time
    gain_high DOUBLE, -- Its upper end
    gain_over_smoothed DOUBLE, -- total less that of smoothed
    gain_over_smoothed_low DOUBLE, -- Lower end of the 95% interval of gain_over_smoothed
    gain_over_smoothed_high DOUBLE -- Its upper end
);

-- One row is a model's probability of an earthquake of at least one magnitude, anywhere in the selection,
-- within one horizon. It is a statistic of the catalog, not a prediction.
CREATE TABLE recurrence (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    magnitude DOUBLE, -- Least magnitude
    distribution VARCHAR, -- sequences (the preferred: a steady rate of independent sequences), or the unified model: gamma or weibull
    elapsed_years DOUBLE, -- From the last such earthquake, or else the start of the selection, to as_of
    horizon_years DOUBLE, -- Length of the period that starts at as_of
    probability DOUBLE, -- Of at least one such earthquake in that period, given the time elapsed
    probability_low DOUBLE, -- Lower end of its 95% interval, for the unified models by a bootstrap over blocks of time
    probability_high DOUBLE, -- Upper end of that interval
    probability_poisson DOUBLE, -- The plain Poisson answer at the same rate, which ignores the time elapsed
    as_of TIMESTAMP, -- The date from which the horizon runs (UTC)
    last_event_time TIMESTAMP, -- The last such earthquake that declustering keeps (UTC); NULL if there is none
    n_observed BIGINT, -- Such earthquakes in the declustered selection; for sequences, those that reached the magnitude while it was complete
    rate_per_day DOUBLE, -- Their rate; for the unified models, by the relation in iop_rate
    shape DOUBLE, -- Shape of the unified model
    scale_years DOUBLE, -- Its scale at this magnitude
    preferred BOOLEAN, -- The probability to believe: one row for each magnitude and horizon, but see recurrence_withheld
    n_expected DOUBLE -- What this row's rate gives for the period in which n_observed was counted
);

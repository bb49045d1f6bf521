-- One row is a bin of time after a mainshock in omori_fit, with the observed and the fitted rate.
CREATE TABLE omori_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL, -- The mainshock
    start_days DOUBLE, -- Start of the bin, after the mainshock
    end_days DOUBLE, -- End of the bin
    days DOUBLE, -- Middle of the bin on a logarithmic axis
    n BIGINT, -- Number of events in the bin
    rate_per_day DOUBLE, -- Observed rate
    fitted_rate_per_day DOUBLE -- Mean rate of the fitted law in the bin, background included
);

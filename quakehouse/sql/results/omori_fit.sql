-- One row is a mainshock, with the law fitted to its aftershocks: background + k / (days + c) ^ omori_p a day.
CREATE TABLE omori_fit (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL, -- The mainshock; where that came before the catalog, the first event, and magnitude is NULL
    time TIMESTAMP,
    longitude DOUBLE,
    latitude DOUBLE,
    magnitude DOUBLE,
    mc DOUBLE,
    radius_km DOUBLE, -- Events within this epicentral distance are used
    start_days DOUBLE, -- Start of the fit, after the mainshock
    end_days DOUBLE, -- End of the fit; earlier than asked where the period ends or the catalog has a hole
    n BIGINT, -- Number of events fitted
    background_per_day DOUBLE, -- Rate of the median month of the two years before; fixed in the fit
    k DOUBLE, -- Productivity, in events * day ^ (omori_p - 1)
    k_std DOUBLE, -- Standard error of k
    c_days DOUBLE, -- Delay before the decay sets in; poorly known if under start_days
    c_std_days DOUBLE, -- Standard error of c_days
    omori_p DOUBLE, -- Exponent of the decay; not a p-value
    omori_p_std DOUBLE, -- Standard error of omori_p; too small where aftershocks have their own sequences
    log_likelihood DOUBLE, -- Of the fitted law, with times in days
    ks DOUBLE, -- Kolmogorov-Smirnov distance between the observed and fitted cumulative shares
    ks_p DOUBLE, -- Its p-value; too high since the law was fitted, so a small value is a sure misfit
    on_edge BOOLEAN -- Whether omori_p (0.1 to 3) or c_days (0.00001 to 10) ended on a limit of its range
);

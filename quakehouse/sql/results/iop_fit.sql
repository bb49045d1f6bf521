-- One row is one distribution fitted by maximum likelihood to the intervals at one threshold.
CREATE TABLE iop_fit (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    threshold DOUBLE, -- Least magnitude of the events
    distribution VARCHAR, -- exponential, gamma, lognormal or weibull
    shape DOUBLE, -- 1 for the exponential; sigma for the lognormal
    scale DOUBLE, -- In days: the mean for the exponential; exp(mu) for the lognormal
    rms DOUBLE, -- Root mean square of observed less fitted cumulative probability
    ks DOUBLE, -- Kolmogorov-Smirnov distance
    chi2 DOUBLE, -- Chi-square, in sqrt(n) bins of equal probability
    anderson_darling DOUBLE, -- Anderson-Darling statistic
    aic DOUBLE, -- Akaike information criterion
    log_likelihood DOUBLE, -- Of the intervals in days
    best BOOLEAN, -- Whether this distribution has the threshold's lowest AIC
    n BIGINT, -- Intervals fitted: those above zero
    p_calibrated DOUBLE, -- Share of samples simulated from the fit, and refitted, with a K-S distance as large
    p_anderson_darling DOUBLE, -- The same for the Anderson-Darling statistic
    p_textbook DOUBLE, -- Kolmogorov's p-value, which is too high because it ignores the fitting
    p_beats_exponential DOUBLE -- For the gamma: likelihood-ratio test of the exponential against it
);

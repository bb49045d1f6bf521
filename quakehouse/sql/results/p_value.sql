-- One test of whether the Gutenberg-Richter law is plausible: one method in one window before a date.
CREATE TABLE p_value (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    end_time TIMESTAMP NOT NULL, -- End of the window (UTC), outside it
    days INTEGER NOT NULL, -- Length of the window
    method VARCHAR NOT NULL, -- C+KS, A+KS or A+G: Clauset's or Aki's b, with the K-S distance or goodness of fit
    mc DOUBLE,
    n BIGINT, -- Events at or above mc
    b DOUBLE, -- Slope of the Gutenberg-Richter law
    b_std DOUBLE, -- b / sqrt(n)
    a DOUBLE, -- log10 of the law's count of M >= 2 in 30 days, or as the study sets these
    statistic DOUBLE, -- The K-S distance, or the residual for A+G
    p DOUBLE, -- Share of synthetic sets that fit their own law no better
    plausible BOOLEAN, -- Whether p >= 0.1; see thin_tail before relying on it
    n_total BIGINT, -- Events in the window
    share_fitted DOUBLE, -- n / n_total
    thin_tail BOOLEAN, -- The fit covers under 100 events, 10% of the events or 2 magnitude units: too little to reject
    moderate_magnitude DOUBLE, -- Events from this magnitude count as moderate
    moderate_observed BIGINT, -- Moderate events observed
    moderate_expected DOUBLE, -- Moderate events by the fitted law; NULL where mc is above moderate_magnitude
    p_activation DOUBLE, -- Poisson probability of at least as many moderate events as observed
    p_quiescence DOUBLE, -- Poisson probability of at most as many
    anomaly VARCHAR, -- activation or quiescence where that probability is under 0.025, else none
    covered_days DOUBLE, -- Days of the window that the catalog covers; a is based on these
    step DOUBLE,
    note VARCHAR, -- For C+KS, how far rounding has raised b
    reason VARCHAR
);

-- One estimate of the magnitude of completeness: one method in one period.
CREATE TABLE mc (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    period VARCHAR NOT NULL, -- all, year (a calendar year, or its covered part) or rolling (a window of events)
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,
    method VARCHAR NOT NULL, -- max_curvature, goodness_of_fit, ks or b_stability
    mc DOUBLE,
    mc_std DOUBLE, -- Bootstrap standard deviation of mc; among rolling windows, only evenly spaced ones have it
    n BIGINT, -- Events at or above mc; all of the period's where mc is NULL
    mc_average DOUBLE, -- Centred moving average of mc over rolling windows
    misfit DOUBLE, -- The residual (goodness_of_fit), the K-S distance (ks) or the drift of b (b_stability) at mc
    passed BOOLEAN, -- For goodness_of_fit and b_stability: false where no candidate passed, so that mc has the least misfit
    step DOUBLE,
    reason VARCHAR
);

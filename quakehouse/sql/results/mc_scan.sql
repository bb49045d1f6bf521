-- One candidate for Mc in one period, with the fit above it. The counts are the frequency-magnitude distribution.
CREATE TABLE mc_scan (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    period VARCHAR NOT NULL, -- all or year
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,
    mc DOUBLE NOT NULL, -- The candidate
    n_in_bin BIGINT, -- Events from the candidate up to the next
    n BIGINT, -- Events at or above the candidate
    b DOUBLE, -- Aki's b of those events; NULL where they are too few
    residual DOUBLE, -- Goodness of fit: the summed misfit of the cumulative counts, as a share of their sum
    ks DOUBLE, -- K-S distance from the fitted law
    b_drift DOUBLE -- How far b lies from the mean b of this and the next four candidates, in Shi-Bolt errors
);

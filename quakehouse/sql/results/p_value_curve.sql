-- One point of a window's cumulative frequency-magnitude curve, beside the law that p_value fitted.
CREATE TABLE p_value_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    end_time TIMESTAMP NOT NULL, -- End of the window (UTC), outside it
    days INTEGER NOT NULL, -- Length of the window
    method VARCHAR NOT NULL, -- C+KS, A+KS or A+G
    magnitude DOUBLE NOT NULL, -- The counts are of events at or above this magnitude
    observed BIGINT, -- Events observed
    expected DOUBLE, -- Events by the fitted law; NULL below its Mc
    p_activation DOUBLE, -- Poisson probability of at least the observed count
    p_quiescence DOUBLE -- Poisson probability of at most the observed count
);

-- One method's fits in p_value, or those of all methods.
CREATE TABLE p_value_summary (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    method VARCHAR NOT NULL, -- C+KS, A+KS, A+G or all
    n_fits INTEGER, -- Rows of p_value that have a p
    n_plausible INTEGER, -- Those with p >= 0.1
    n_plausible_thin_tail INTEGER, -- Those of the plausible fits that rest on a thin tail
    correlation DOUBLE -- Pearson correlation of p with b_std
);

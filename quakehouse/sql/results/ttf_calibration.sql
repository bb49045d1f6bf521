-- One row is a study's relation log10(k / m) = slope * log_moment + intercept.
CREATE TABLE ttf_calibration (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    slope DOUBLE, -- The paper's A
    intercept DOUBLE, -- The paper's B
    source VARCHAR, -- fitted (to the mainshocks of ttf_fit), study (as given) or paper (too few mainshocks)
    moment VARCHAR, -- The moment relation: wang or hanks_kanamori
    n BIGINT -- Number of mainshocks with m <= 1; only these are fitted
);

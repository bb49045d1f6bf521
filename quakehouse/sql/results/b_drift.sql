-- The preferred b and Aki's at one cut in magnitude. A b to believe stays level as the cut rises.
CREATE TABLE b_drift (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    mc DOUBLE NOT NULL, -- The Mc from which the cut rises
    cut DOUBLE NOT NULL, -- The least magnitude used
    n BIGINT, -- Events at or above the cut
    n_used BIGINT, -- Those that pass their own thresholds
    b DOUBLE, -- The preferred b
    b_low DOUBLE, -- Lower end of its 95% interval
    b_high DOUBLE, -- Upper end of its 95% interval
    b_aki DOUBLE -- Aki's b
);

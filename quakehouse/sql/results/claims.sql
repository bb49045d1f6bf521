-- A claim that an analysis tested against chance. Query `findings` for the same with its catalog and staleness.
CREATE TABLE claims (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    claim VARCHAR NOT NULL,
    subject VARCHAR,
    question VARCHAR NOT NULL,
    supported BOOLEAN,
    verdict VARCHAR NOT NULL,
    evidence VARCHAR NOT NULL,
    p DOUBLE,  -- The calibrated p-value; of several, the least
    n_tests INTEGER NOT NULL,
    allowance VARCHAR NOT NULL,
    p_adjusted DOUBLE
);

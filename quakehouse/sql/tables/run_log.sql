-- One computation of one analysis of a study, current or replaced. Query `runs` for the current ones.
CREATE TABLE run_log (
    run_id BIGINT NOT NULL,  -- Identifies the run; result tables carry it
    study VARCHAR NOT NULL,
    analysis VARCHAR NOT NULL,  -- The section of the study file
    status VARCHAR NOT NULL,  -- ok, skipped or failed
    reason VARCHAR,  -- Why it was skipped, or how it failed
    summary VARCHAR,  -- What it found, in a sentence or two
    notes VARCHAR[] NOT NULL,  -- How it adapted to the data, and what it left out
    parameters VARCHAR NOT NULL,  -- Every setting as used, defaults included, as JSON
    seed BIGINT NOT NULL,  -- The study's random seed
    input_fingerprint VARCHAR NOT NULL,  -- Digest of the events and parameters that went in
    package_version VARCHAR NOT NULL,  -- The version of quakehouse that ran it
    finished_at TIMESTAMP NOT NULL,  -- When it was stored (UTC)
    is_current BOOLEAN NOT NULL  -- Whether the result tables hold its rows
);

-- The test of whether the preferred b varies in time, at one Mc. The finding b_varies rests on it.
CREATE TABLE b_contrast (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    mc DOUBLE NOT NULL,
    period VARCHAR NOT NULL, -- What was compared: year, or part in a catalog of under three years
    n_groups INTEGER, -- Periods compared, after sparse ones were joined
    statistic DOUBLE, -- -2 log likelihood ratio of one b against a b for each period
    p DOUBLE, -- Of that ratio or of the clearest single step, allowing for both; NULL with too few events
    follows_types BOOLEAN -- Whether the mix of magnitude types changes with b
);

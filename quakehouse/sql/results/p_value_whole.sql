-- Whether the Gutenberg-Richter law is plausible for the whole complete selection, by each event's excess over its own threshold.
CREATE TABLE p_value_whole (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,
    mc DOUBLE NOT NULL,
    n_used BIGINT, -- Events that pass their own thresholds
    statistic DOUBLE, -- The K-S distance of their excesses from the fitted law
    p DOUBLE, -- Share of synthetic sets that fit their own law no better
    reason VARCHAR
);

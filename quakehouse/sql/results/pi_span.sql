-- One row is one pattern informatics map, scored on the target earthquakes that followed it.
CREATE TABLE pi_span (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    t1 TIMESTAMP, -- Start of the change that is mapped (UTC)
    t2 TIMESTAMP, -- End of the counts, outside them, and start of the test (UTC)
    log_likelihood DOUBLE, -- Sum of ln p over the targets, as published; it is not normalised
    skill DOUBLE, -- Area skill score: 0.5 for a map that knows nothing, near 1 for a perfect one
    skill_baseline DOUBLE, -- The same for the plain count of past events
    best BOOLEAN, -- Whether this span has the highest log_likelihood; the choice looks at the targets
    chosen_on_past BOOLEAN, -- Whether this span has the highest log_likelihood_past; the choice uses no event from t2 on
    span_years DOUBLE, -- From t1 to t2
    skill_gain DOUBLE, -- skill less skill_baseline
    skill_gain_low DOUBLE, -- Lower end of its 95% interval, with each cluster of targets as one observation
    skill_gain_high DOUBLE, -- Upper end of that interval
    p_calibrated DOUBLE, -- One-sided p-value of "the map has no more skill than the plain count"
    n_clusters BIGINT, -- Clusters among the targets, by Gardner-Knopoff windows
    log_likelihood_normalised DOUBLE, -- Sum over the targets of ln(p / sum of p)
    log_likelihood_baseline DOUBLE, -- The same for the plain count, with half an event added to each cell
    log_likelihood_uniform DOUBLE, -- The same for a map that is equal everywhere
    log_likelihood_past DOUBLE, -- Normalised log-likelihood of this span in a rehearsal that ends at t2
    n_hits BIGINT, -- Targets in hot cells
    n_targets BIGINT, -- Target earthquakes on the grid from t2 to test_end
    expected_targets DOUBLE, -- Targets that the rate before t2 expects from t2 to test_end
    expected_targets_per_year DOUBLE, -- That rate
    target_magnitude DOUBLE, -- Least magnitude of a target
    t0 TIMESTAMP, -- Start of the counts (UTC)
    test_end TIMESTAMP, -- End of the test period, outside it (UTC)
    n_events BIGINT, -- Events counted from t0 to t2
    n_cells BIGINT, -- Cells in the grid
    n_hot_cells BIGINT, -- Cells with delta_p above zero
    reason VARCHAR -- Why the span has no map or no scores
);

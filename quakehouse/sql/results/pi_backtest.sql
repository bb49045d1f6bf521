-- One row is one forecast date of a walk-forward backtest. Its map, span and defaults use no event from t2
-- on.
CREATE TABLE pi_backtest (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    t1 TIMESTAMP, -- Start of the change that is mapped (UTC)
    t2 TIMESTAMP, -- End of the counts, outside them, and start of the test (UTC)
    t0 TIMESTAMP, -- Start of the counts (UTC)
    test_end TIMESTAMP, -- The next forecast date (UTC)
    mc DOUBLE, -- Least magnitude counted; NULL for every selected event
    cell_deg DOUBLE, -- Side of a cell
    n_cells BIGINT, -- Cells in the grid
    n_hot_cells BIGINT, -- Cells with delta_p above zero
    target_magnitude DOUBLE, -- Least magnitude of a target
    expected_targets DOUBLE, -- Targets that the rate before t2 expects
    n_targets BIGINT, -- Target earthquakes on the grid from t2 to test_end
    n_hits BIGINT, -- Targets in hot cells
    skill DOUBLE, -- Area skill score of the map
    skill_baseline DOUBLE, -- The same for the plain count of past events
    reason VARCHAR -- Why the date has no map or no scores
);

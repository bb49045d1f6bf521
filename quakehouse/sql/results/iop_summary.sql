-- One row is the intervals between consecutive earthquakes at or above one threshold.
CREATE TABLE iop_summary (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    threshold DOUBLE, -- Least magnitude of the events
    n BIGINT, -- Intervals, those of zero included and those across holes left out
    mean_days DOUBLE, -- Mean interval
    median_days DOUBLE, -- Median interval
    std_days DOUBLE, -- Sample standard deviation of the intervals
    max_days DOUBLE, -- Longest interval
    rate_per_day DOUBLE, -- Events over the days recorded in the period
    min_days DOUBLE, -- Shortest interval
    lower_quartile_days DOUBLE, -- A quarter of the intervals are shorter
    upper_quartile_days DOUBLE, -- A quarter of the intervals are longer
    sum_days DOUBLE, -- Sum of the intervals
    n_events BIGINT, -- Events in the period
    n_zero BIGINT, -- Intervals of zero, which the fits leave out
    n_across_holes BIGINT, -- Intervals left out because they span a hole; see iop_hole
    start_time TIMESTAMP,
    end_time TIMESTAMP,
    reason VARCHAR -- Why this threshold has no rows in iop_fit
);

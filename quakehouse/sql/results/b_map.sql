-- Mc, b and a at the centre of one grid cell, from the events around it. NULL where these are too few.
CREATE TABLE b_map (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,
    longitude DOUBLE NOT NULL, -- Of the cell's centre
    latitude DOUBLE NOT NULL, -- Of the cell's centre
    cell_deg DOUBLE NOT NULL, -- Side of the cell
    radius_km DOUBLE, -- The events were taken from within this distance
    n_total BIGINT, -- Events within the radius
    n BIGINT, -- Those at or above mc; all of them where no Mc was found
    mc DOUBLE,
    b DOUBLE, -- By `method`
    b_std DOUBLE, -- Standard error of b
    a DOUBLE, -- log10 of the law's count of M >= 0 within the radius, in the period
    a_annual DOUBLE, -- The same for one year of covered time
    reason VARCHAR,
    method VARCHAR, -- How b was found: local_thresholds or aki
    b_aki DOUBLE, -- Aki's b at mc, whatever the method
    n_used BIGINT, -- Events within the radius that pass their own thresholds
    z DOUBLE, -- Signed root of the likelihood ratio of those events against all others; positive for a high b
    p_adjusted DOUBLE, -- Share of maps simulated with one b whose most extreme cell is as extreme
    differs BOOLEAN -- Whether p_adjusted is at most 0.05: b differs here beyond chance
);

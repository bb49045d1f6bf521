-- b in one layer of depth, or around one cell of a vertical section. A cell with too few events has no row.
CREATE TABLE b_profile (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    kind VARCHAR NOT NULL, -- layer or cell
    top_km DOUBLE NOT NULL, -- Depth of its top, inside it
    bottom_km DOUBLE NOT NULL, -- Depth of its bottom, outside it
    depth_km DOUBLE NOT NULL, -- Depth of its middle
    distance_km DOUBLE, -- Of a cell's centre along the line
    radius_km DOUBLE, -- A cell's events lie within this distance, in the plane of the section
    n_total BIGINT NOT NULL, -- Its events with a measured depth
    mc DOUBLE, -- Its own magnitude of completeness
    b_aki DOUBLE, -- Aki's b from mc up, which incompleteness lowers
    threshold DOUBLE, -- The median of the events' own thresholds, above which b counts them
    n BIGINT NOT NULL, -- Events above their thresholds
    b DOUBLE, -- The preferred b, which withstands incompleteness
    b_std DOUBLE, -- Standard error of b
    b_low DOUBLE, -- Lower end of a layer's 95% interval
    b_high DOUBLE, -- Upper end of that interval
    p_adjusted DOUBLE, -- Of a cell's b against all other events, allowing for overlap and the number of cells
    reason VARCHAR
);

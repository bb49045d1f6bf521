-- One row is a cell of the smoothed background of etas_fit.
CREATE TABLE etas_background (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    longitude DOUBLE, -- Of the cell's centre
    latitude DOUBLE, -- Of the cell's centre
    cell_deg DOUBLE, -- Side of the cell
    rate_per_year DOUBLE -- Events of at least etas_fit.mc in the cell that no other triggers
);

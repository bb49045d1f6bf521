-- One row is a model's expected number of earthquakes in one cell within one horizon. The cells add up to
-- `expected` in forecast.
CREATE TABLE forecast_map (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    model VARCHAR, -- etas, reasenberg_jones or poisson
    issued_at TIMESTAMP, -- Start of the horizon (UTC)
    horizon_days DOUBLE, -- Length of the period
    magnitude DOUBLE, -- Least magnitude; the map has the same shape at every magnitude
    cell BIGINT, -- Number of the cell: from 0 in the south-west, eastwards and then northwards
    longitude DOUBLE, -- Of the cell's centre
    latitude DOUBLE, -- Of the cell's centre
    cell_deg DOUBLE, -- Side of the cell
    expected DOUBLE, -- Mean number of such earthquakes in the cell
    preferred BOOLEAN -- Whether this is the model to believe
);

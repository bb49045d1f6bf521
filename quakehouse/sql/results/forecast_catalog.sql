-- One row is a simulated earthquake in one of the ETAS catalogs kept from a forecast. None is real.
CREATE TABLE forecast_catalog (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    issued_at TIMESTAMP, -- Start of the simulated period (UTC)
    horizon_days DOUBLE, -- Its length
    simulation BIGINT, -- Number of the simulated catalog, from 0
    n_simulations BIGINT, -- Catalogs kept for this horizon; one without events has no row
    time TIMESTAMP,
    longitude DOUBLE,
    latitude DOUBLE,
    magnitude DOUBLE -- Rounded to 0.1; from the fit's mc or the least magnitude forecast, whichever is larger
);

-- The change of rate at the centre of one grid cell, from the events of M >= mc around it. Cells with none have no row.
CREATE TABLE rate_change_map (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    split_time TIMESTAMP NOT NULL, -- The date, as stated or as found (UTC)
    longitude DOUBLE NOT NULL, -- Of the cell's centre
    latitude DOUBLE NOT NULL, -- Of the cell's centre
    cell_deg DOUBLE NOT NULL, -- Side of the cell
    radius_km DOUBLE NOT NULL, -- The events were taken from within this distance
    n_before BIGINT NOT NULL, -- Events before the date, as declustered for beta and z
    n_after BIGINT NOT NULL, -- Events from the date on
    z DOUBLE, -- Habermann's z, as published; a fall is positive
    beta DOUBLE, -- Matthews and Reasenberg's beta, as published; a rise is positive
    p_adjusted DOUBLE -- Allows for clustering, the network, the cells and any search for the date; NULL under 10 events
);

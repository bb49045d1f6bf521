-- One row is one cell of one pattern informatics map. Every cell of the grid has a row.
CREATE TABLE pi_map (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    t1 TIMESTAMP, -- Start of the change that is mapped (UTC)
    t2 TIMESTAMP, -- End of the counts, outside them, and start of the test (UTC)
    longitude DOUBLE, -- Of the cell's centre
    latitude DOUBLE, -- Of the cell's centre
    delta_p DOUBLE, -- p less its mean over the cells; a cell is hot where it is above zero
    relative_intensity DOUBLE, -- The baseline: the count of events from t0 to t2
    p DOUBLE, -- Squared change of the standardised count; a score, not a probability
    cell BIGINT, -- Number of the cell: from 0 in the south-west, eastwards and then northwards
    cell_deg DOUBLE -- Side of the cell
);

-- One row is the activity of one of the 750 busiest cells in one of 60 equal periods from t0 to t2. A
-- period without events has no row.
CREATE TABLE pi_rate (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    cell BIGINT, -- Number of the cell: from 0 in the south-west, eastwards and then northwards
    longitude DOUBLE, -- Of the cell's centre
    latitude DOUBLE, -- Of the cell's centre
    start_time TIMESTAMP,
    end_time TIMESTAMP,
    n BIGINT, -- Events counted
    rate_per_day DOUBLE -- Their rate
);

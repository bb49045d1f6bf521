-- One row is a target earthquake on one pattern informatics map; the largest 2,000 are kept.
CREATE TABLE pi_target (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    t1 TIMESTAMP, -- Start of the change that is mapped (UTC)
    t2 TIMESTAMP, -- End of the counts, outside them, and start of the test (UTC)
    event_id VARCHAR,
    time TIMESTAMP,
    longitude DOUBLE,
    latitude DOUBLE,
    magnitude DOUBLE,
    cell BIGINT, -- Number of the cell: from 0 in the south-west, eastwards and then northwards
    delta_p DOUBLE, -- Of its cell
    hit BOOLEAN, -- Whether its cell is hot
    skill DOUBLE, -- Share of the cells that the map ranks below its cell, ties counting half
    skill_baseline DOUBLE -- The same for the plain count
);

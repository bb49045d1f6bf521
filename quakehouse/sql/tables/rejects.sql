-- A row of an ingested file that was set aside, and why.
CREATE TABLE rejects (
    catalog VARCHAR NOT NULL,
    file_id BIGINT NOT NULL,
    file VARCHAR NOT NULL,  -- Where the file was read from
    line BIGINT NOT NULL,  -- Its line in a text or XML file, or else the number of its row or record, from 1
    reason VARCHAR NOT NULL,  -- What is wrong with it
    text VARCHAR NOT NULL  -- Its values as written: time, position, depth, magnitude, then the rest
);

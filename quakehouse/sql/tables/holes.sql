-- A silence far too long for the activity on both sides of it, which suggests missing data.
CREATE TABLE holes (
    catalog VARCHAR NOT NULL,
    start_time TIMESTAMP NOT NULL,  -- The last earthquake before the hole (UTC)
    end_time TIMESTAMP NOT NULL  -- The first earthquake after it (UTC)
);

-- One row is a hole in the catalog: a silence that counts towards no interval and no rate.
CREATE TABLE iop_hole (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    start_time TIMESTAMP, -- The last earthquake before the hole (UTC)
    end_time TIMESTAMP -- The first earthquake after it (UTC)
);

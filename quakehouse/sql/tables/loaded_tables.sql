-- A table that `load` made in the schema `external`.
CREATE TABLE loaded_tables (
    table_name VARCHAR NOT NULL,  -- Its name in the schema
    path VARCHAR NOT NULL,  -- Where the file was read from
    n_rows BIGINT NOT NULL,  -- Rows stored
    region_names VARCHAR[] NOT NULL,  -- The named regions made from its polygons
    loaded_at TIMESTAMP NOT NULL  -- When it was loaded (UTC)
);

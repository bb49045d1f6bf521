-- Marks this file as a quakehouse store. It has one row.
CREATE TABLE store_format (
    format_version INTEGER NOT NULL,  -- The layout of the tables; a later quakehouse migrates an earlier one
    created_by VARCHAR NOT NULL  -- The version of quakehouse that made the store
);

-- How far apart two records of one earthquake may be, as set by `match`. With no row: 16 s and 100 km.
CREATE TABLE match_limits (
    catalog VARCHAR,  -- The first of a pair of catalogs, by name; NULL for every pair without a row
    other_catalog VARCHAR,  -- The second of the pair
    max_seconds DOUBLE NOT NULL,  -- Largest difference of origin times
    max_km DOUBLE NOT NULL  -- Largest distance between epicentres
);

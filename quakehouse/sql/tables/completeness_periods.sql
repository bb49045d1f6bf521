-- A run of whole years of a catalog, with the quick estimate of Mc that sets a study's defaults.
CREATE TABLE completeness_periods (
    catalog VARCHAR NOT NULL,
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,
    mc DOUBLE NOT NULL,
    n BIGINT NOT NULL  -- Earthquakes in the period, of any magnitude
);

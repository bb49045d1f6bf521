-- One method's declustering of one catalog.
CREATE TABLE declusterings (
    catalog VARCHAR NOT NULL,
    method VARCHAR NOT NULL,  -- The method, with any parameters that aren't its defaults
    catalog_version BIGINT NOT NULL,  -- The version of the catalog that was declustered
    package_version VARCHAR NOT NULL,  -- The version of quakehouse that did it
    n BIGINT NOT NULL,  -- Earthquakes in the catalog
    n_kept BIGINT NOT NULL  -- Earthquakes that the method keeps
);

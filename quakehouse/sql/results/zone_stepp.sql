-- A point of a source zone's Stepp plot: one class of magnitudes, over the last so many years.
CREATE TABLE zone_stepp (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    region VARCHAR NOT NULL,
    magnitude DOUBLE NOT NULL, -- Lower end of the class, inside it
    magnitude_high DOUBLE NOT NULL, -- Upper end of the class, outside it
    years DOUBLE NOT NULL, -- The span, back from the end of the selection
    n BIGINT NOT NULL, -- Events of the class in the span
    rate_per_year DOUBLE NOT NULL, -- n / years
    rate_std DOUBLE NOT NULL -- Stepp's sigma: sqrt(rate_per_year / years)
);

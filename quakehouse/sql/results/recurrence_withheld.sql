-- A magnitude and horizon for which `recurrence` has no preferred row, and why.
CREATE TABLE recurrence_withheld (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    magnitude DOUBLE NOT NULL, -- Least magnitude
    horizon_years DOUBLE NOT NULL, -- Length of the period asked about
    reason VARCHAR NOT NULL -- Why no probability is to be believed
);

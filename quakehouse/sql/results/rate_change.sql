-- The rate of earthquakes at or above one magnitude, before and after a date, in the study's whole area.
-- A real change shows alike at all magnitudes, and a change of the network only at small ones.
CREATE TABLE rate_change (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    start_time TIMESTAMP NOT NULL,
    split_time TIMESTAMP NOT NULL, -- The date, as stated or as found (UTC)
    end_time TIMESTAMP NOT NULL,
    is_searched BOOLEAN NOT NULL, -- Whether the date was found, not stated
    mc DOUBLE NOT NULL, -- The magnitude from which the period is taken to be complete
    magnitude DOUBLE NOT NULL, -- Events at or above this count
    preferred BOOLEAN NOT NULL, -- Marks the magnitude on which the finding rests
    n_before BIGINT NOT NULL, -- Events before the date, as declustered for beta and z
    n_after BIGINT NOT NULL, -- Events from the date on
    beta DOUBLE, -- Matthews and Reasenberg's beta, as published; a rise is positive
    z DOUBLE, -- Habermann's z, as published; a fall is positive
    ratio DOUBLE, -- The rate of independent events after, over that before; NULL where a side has none
    ratio_low DOUBLE, -- Lower end of its 95% interval, which allows for clustering but not for a search
    ratio_high DOUBLE, -- Upper end of that interval
    p_adjusted DOUBLE, -- In the preferred row: the finding's p-value, for the whole area or any cell
    cause VARCHAR, -- In the preferred row, where the count changes: rate, network, magnitude_shift or sequence
    magnitude_shift DOUBLE -- In the preferred row: the jump of the smallest magnitudes at the date; 0 within chance
);

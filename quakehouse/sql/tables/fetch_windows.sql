-- A period that `fetch` has downloaded in full.
CREATE TABLE fetch_windows (
    catalog VARCHAR NOT NULL,
    query VARCHAR NOT NULL,  -- The service's address, with the limits of place and magnitude
    format VARCHAR,  -- The format in which the service is asked; NULL until it has sent events
    start_time TIMESTAMP NOT NULL,
    end_time TIMESTAMP NOT NULL,  -- End of the period (UTC), inside it
    checked_at TIMESTAMP NOT NULL,  -- The store holds the service's revisions up to this time (UTC)
    is_unfinished BOOLEAN NOT NULL  -- Whether its fetch stopped early; the next one then passes over this period
);

-- An earthquake's place in one declustering, by record. Query `clusters` for the same with the events' values.
CREATE TABLE cluster_members (
    catalog VARCHAR NOT NULL,
    method VARCHAR NOT NULL,  -- The method, with any parameters that aren't its defaults
    record_id BIGINT NOT NULL,
    cluster_id BIGINT NOT NULL,  -- The record_id of the event that the cluster keeps
    role VARCHAR NOT NULL,  -- independent (alone in its cluster), mainshock, foreshock or aftershock
    parent_record_id BIGINT,  -- The nearest earlier neighbour; nearest_neighbour only
    rescaled_time DOUBLE,  -- Years since the parent, rescaled by its magnitude
    rescaled_distance DOUBLE  -- Kilometres from the parent, to the fractal dimension, rescaled by its magnitude
);

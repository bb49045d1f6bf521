-- An earthquake with a measured depth, projected on a study's vertical section.
CREATE TABLE b_profile_event (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL,
    distance_km DOUBLE NOT NULL, -- Along the line, from its first end
    offset_km DOUBLE NOT NULL, -- To the left of the line
    depth_km DOUBLE NOT NULL,
    magnitude DOUBLE NOT NULL
);

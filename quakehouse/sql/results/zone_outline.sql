-- A source zone's shape, as it was when its law was fitted.
CREATE TABLE zone_outline (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    region VARCHAR NOT NULL,
    rings DOUBLE[][][] NOT NULL -- Rings of [longitude, latitude]; a ring inside another is a hole
);

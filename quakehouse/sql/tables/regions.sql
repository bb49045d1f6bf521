-- A named region: a box, a polygon, or a polygon with its bounding box, which makes it faster to query.
CREATE TABLE regions (
    region VARCHAR NOT NULL,
    west DOUBLE,
    south DOUBLE,
    east DOUBLE,
    north DOUBLE,
    rings DOUBLE[][][]  -- Rings of [longitude, latitude]; a ring inside another is a hole
);

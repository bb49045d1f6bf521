-- Whether a point is in a box. Edges are inside; west > east crosses 180°.
CREATE MACRO in_box(longitude, latitude, west, south, east, north) AS
    latitude BETWEEN south AND north
    -- The billionth of a degree keeps a point on an edge inside after the wrap.
    AND (longitude::DOUBLE - west + 720 + 1e-9) % 360
        <= east::DOUBLE - west + CASE WHEN west > east THEN 360 ELSE 0 END + 2e-9;

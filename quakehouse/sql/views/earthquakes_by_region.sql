-- An earthquake, once for each named region that holds it.
CREATE VIEW earthquakes_by_region AS
WITH shapes AS (
    SELECT region, west, south, east, north, rings, polygon_edges(rings) AS edges FROM regions
)
SELECT shapes.region, earthquakes.*
FROM earthquakes, shapes
WHERE CASE
    WHEN NOT in_box(longitude, latitude, west, south, east, north) THEN false
    WHEN rings IS NULL THEN west IS NOT NULL
    ELSE in_edges(longitude, latitude, edges)
END;

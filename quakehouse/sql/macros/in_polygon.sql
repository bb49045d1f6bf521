-- Whether a point is in a polygon, given as [[longitude, latitude], ...]. Edges are inside.
CREATE MACRO in_polygon(longitude, latitude, polygon) AS
    in_edges(longitude, latitude, polygon_edges([polygon]));

-- Whether a point is on one of polygon_edges, or has an odd number of them due north.
CREATE MACRO in_edges(longitude, latitude, edges) AS
    -- A crossing counts 1, and a touch a tiny fraction: either way, inside leaves a remainder.
    list_sum(list_transform(
        list_transform(edges, lambda edge: {
            run: edge.run,
            rise: edge.y1 - edge.y0,
            along: edge.run / 2 + wrap_longitude(longitude - edge.x0 - edge.run / 2),
            up: latitude - edge.y0,
            straddles: ((edge.x0 <= wrap_longitude(longitude)) != (edge.x1 <= wrap_longitude(longitude)))
                != edge.crosses_180
        }),
        lambda p: CASE
            WHEN abs(p.run * p.up - p.rise * p.along) <= 1e-12
                AND p.along * (p.along - p.run) + p.up * (p.up - p.rise) <= 1e-12 THEN 1e-6
            ELSE (p.straddles AND (p.run * p.up - p.rise * p.along) * p.run < 0)::INTEGER
        END
    )) % 2 != 0;

-- The edges of a list of rings, for in_edges. Each takes the short way round, so it may cross 180°.
CREATE MACRO polygon_edges(rings) AS
    -- DuckDB 1.4 can crash where these lambdas meet a NULL list.
    CASE WHEN rings[1] IS NOT NULL THEN list_transform(
        flatten(list_transform(
            rings::DOUBLE[][][],
            lambda ring: list_transform(
                list_zip(ring, list_append(ring[2:], ring[1])),
                lambda ends: {
                    x0: ends[1][1] - CASE WHEN ends[1][1] > 180 THEN 360 ELSE 0 END, y0: ends[1][2],
                    x1: ends[2][1] - CASE WHEN ends[2][1] > 180 THEN 360 ELSE 0 END, y1: ends[2][2]
                }
            )
        )),
        lambda e: {
            x0: e.x0, y0: e.y0, x1: e.x1, y1: e.y1,
            crosses_180: abs(e.x1 - e.x0) > 180 AND abs(e.x1 - e.x0) < 360,
            run: CASE WHEN abs(e.x1 - e.x0) > 180 AND abs(e.x1 - e.x0) < 360
                THEN wrap_longitude(e.x1 - e.x0) ELSE e.x1 - e.x0 END
        }
    ) END;

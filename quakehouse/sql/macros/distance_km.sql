-- Great-circle distance between two points, on a sphere of radius 6,371 km.
CREATE MACRO distance_km(longitude, latitude, other_longitude, other_latitude) AS
    CASE WHEN longitude::DOUBLE + latitude + other_longitude + other_latitude IS NOT NULL THEN
        2 * 6371.0 * asin(sqrt(least(
            1,
            pow(sin(radians(other_latitude::DOUBLE - latitude) / 2), 2)
            + cos(radians(latitude)) * cos(radians(other_latitude))
            * pow(sin(radians(other_longitude::DOUBLE - longitude) / 2), 2)
        )))
    END;

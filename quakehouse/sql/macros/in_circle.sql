-- Whether a point is within radius_km of the centre, along a great circle.
CREATE MACRO in_circle(longitude, latitude, centre_longitude, centre_latitude, radius_km) AS
    distance_km(longitude, latitude, centre_longitude, centre_latitude) <= radius_km;

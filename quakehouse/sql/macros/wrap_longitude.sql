-- A longitude, or a difference of two, brought into [-180, 180).
CREATE MACRO wrap_longitude(longitude) AS
    longitude::DOUBLE - 360 * floor((longitude::DOUBLE + 180) / 360);

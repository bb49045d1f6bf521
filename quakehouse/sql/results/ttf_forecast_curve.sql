-- One row is a point of the observed or the modelled release curve of a row of ttf_forecast.
CREATE TABLE ttf_forecast_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    forecast INTEGER NOT NULL, -- As in ttf_forecast
    curve VARCHAR, -- observed (thinned to 500 points) or search
    time TIMESTAMP, -- Time of the point (UTC)
    release DOUBLE -- Sum of the square roots of energy: sqrt(erg) for wang, else sqrt(J)
);

-- One row is the failure that fits the release in a circle best, from what was known at a date. The search
-- always gives an answer, and it is not an earthquake prediction: read it with p_calibrated and on_edge.
CREATE TABLE ttf_forecast (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    forecast INTEGER NOT NULL, -- Position in the study's list of forecasts, from 1
    longitude DOUBLE,
    latitude DOUBLE,
    radius_km DOUBLE, -- Radius of the circle
    end_time TIMESTAMP, -- The date (UTC); nothing from then on is used
    min_magnitude DOUBLE, -- Least magnitude of a pre-event
    n_pre_events BIGINT, -- Events in the circle before the date
    slope DOUBLE, -- A, from the mainshocks before the date
    intercept DOUBLE, -- B, from the mainshocks before the date
    source VARCHAR, -- Of A and B: fitted, study or paper
    failure_time TIMESTAMP, -- Time of least misfit (UTC), not before the date
    failure_magnitude DOUBLE, -- Magnitude of least misfit
    search_m DOUBLE, -- Exponent at the least misfit
    search_rms DOUBLE, -- The least RMS misfit, in the unit of release
    on_edge BOOLEAN, -- Whether the least misfit lies on the edge of the searched times or magnitudes
    curvature DOUBLE, -- RMS misfit of a release curve that fails at the date, over that of a straight line
    n_clusters BIGINT, -- Clusters of pre-events that the chance test could move
    p_calibrated DOUBLE, -- Chance of so small a curvature when the clusters come in a random order
    verdict VARCHAR, -- What the row shows, in words
    reason VARCHAR
);

-- One row is a mainshock, with the release curve of its pre-events. The pre-events are chosen with the
-- mainshock's own place, time and size, so the predicted values are hindsight, not predictions.
CREATE TABLE ttf_fit (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    event_id VARCHAR NOT NULL, -- The mainshock
    time TIMESTAMP,
    longitude DOUBLE,
    latitude DOUBLE,
    magnitude DOUBLE,
    radius_km DOUBLE, -- Distance to the nearest earlier event above magnitude - 0.5, at most max_radius_km
    n_pre_events BIGINT, -- Earlier events strictly inside the radius, from max(mc, magnitude - 2)
    k DOUBLE, -- Rate constant of release = total - (k / m) * years_before ^ m, in k_unit
    m DOUBLE, -- Exponent of the release curve; below 1 it bends upwards
    k_unit VARCHAR, -- Unit of k, which depends on the moment relation
    log_moment DOUBLE, -- log10 of the mainshock's moment: dyne cm for the wang relation, N m for hanks_kanamori
    predicted_time TIMESTAMP, -- Time of least misfit in the search, with A and B from all mainshocks as published
    predicted_magnitude DOUBLE, -- Magnitude of least misfit in the search
    search_m DOUBLE, -- Exponent at the least misfit
    search_rms DOUBLE, -- The least RMS misfit, in the unit of release
    on_edge BOOLEAN, -- Whether the least misfit lies on the edge of the searched times or magnitudes
    curvature DOUBLE, -- RMS misfit of the release curve over that of a straight line; small means acceleration
    n_clusters BIGINT, -- Clusters of pre-events that the chance test could move
    p_calibrated DOUBLE -- Chance of so small a curvature when the clusters of pre-events come in a random order; NULL with under four
);

-- The named regions and windows of a new store.
INSERT INTO regions (region, west, south, east, north, rings) VALUES
    -- Sheu, Shieh and Shih (2002)
    ('taiwan', 120.0, 21.8, 122.0, 25.5, NULL),
    -- Wang and Shieh (2004): 120°E to 121°20′E, 23°N to 24°30′N
    ('central-taiwan', 120.0, 23.0, 121.3333, 24.5, NULL),
    -- Smyth and Mori, Table 1
    ('tamba', 134.7272, 34.3691, 136.2728, 35.631,
        [[[134.7391, 34.3691], [136.2609, 34.3691], [136.2728, 35.631], [134.7272, 35.631]]]),
    -- The bounds of the SCEDC's yearly catalogs
    ('southern-california', -122.0, 32.0, -114.0, 37.0, NULL);

INSERT INTO time_windows (time_window, start_time, end_time) VALUES
    -- The 360 days before each mainshock of Li, Chang and Chen
    ('before-chi-chi', '1998-09-25', '1999-09-20'),
    ('before-chengkung', '2002-12-15', '2003-12-10'),
    ('before-jiashan', '2009-03-09', '2010-03-04');

-- An earthquake, once for each named time window that holds it.
CREATE VIEW earthquakes_by_window AS
SELECT time_windows.time_window, earthquakes.*
FROM earthquakes, time_windows
WHERE in_window(earthquakes.time, time_windows.start_time, time_windows.end_time);

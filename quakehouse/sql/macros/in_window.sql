-- Whether a time is in a window. The start is inside and the end is not; a NULL bound is open.
CREATE MACRO in_window("time", start_time, end_time) AS
    "time"::TIMESTAMP >= coalesce(start_time::TIMESTAMP, TIMESTAMP '-infinity')
    AND "time"::TIMESTAMP < coalesce(end_time::TIMESTAMP, TIMESTAMP 'infinity');

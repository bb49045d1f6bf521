-- A named time window. A NULL bound is open.
CREATE TABLE time_windows (
    time_window VARCHAR NOT NULL,
    start_time TIMESTAMP,
    end_time TIMESTAMP
);

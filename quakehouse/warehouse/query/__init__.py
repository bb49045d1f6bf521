"""A user's SQL, run and printed."""

"""A study's earthquakes in memory, and the defaults that suit them."""

"""One module a format, each with a detector and a reader. `registry` lists them."""

"""Draw a point's datasets, run it and measure it, and keep track of the files."""

"""Draw a point's datasets, run its replicates, and measure their gaps."""

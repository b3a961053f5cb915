"""Draw datasets, run a method on them for several replicates, and measure the outputs' gaps."""

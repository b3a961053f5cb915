"""From a config to verdicts: datasets, runs, gaps, fits."""

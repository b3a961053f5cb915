"""From the tables `runs` and `theory` to mean gaps, exponents and their verdicts."""

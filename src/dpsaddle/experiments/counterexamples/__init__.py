"""Small cases that are set against the paper's claims, each worked out exactly."""

"""What all kinds of experiment share: reading a config, running its points, analysing them."""

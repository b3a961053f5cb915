"""From a config file to its points, with their names looked up and checked."""

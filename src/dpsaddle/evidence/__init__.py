"""What a study's tables say about each claim of the paper. Nothing here reads a config."""

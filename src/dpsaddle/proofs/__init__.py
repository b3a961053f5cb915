"""What we add to the paper: sharper bounds, lower bounds, predicted gaps and certificates."""

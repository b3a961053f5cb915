"""What theory says of a point before it is run: bounds, predicted gaps, and the leading term."""

"""The worst-group model on a table of your own."""

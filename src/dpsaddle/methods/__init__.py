"""NSEG, NISPP, their parameter policies and the driver that runs them."""

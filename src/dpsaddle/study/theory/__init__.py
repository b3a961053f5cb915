"""Compute, with no simulation, a method's bounds, predicted gap, and leading term of its rate."""

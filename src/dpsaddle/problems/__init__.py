"""Domains, operators, datasets and gap functions."""

"""The typeset tables, and the page for reviewers."""

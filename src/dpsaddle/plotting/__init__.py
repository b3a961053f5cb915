"""What all figures share: their style, panels and labels, and how they are saved."""

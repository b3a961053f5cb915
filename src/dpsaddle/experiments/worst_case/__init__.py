"""The experiment `worst-case` finds a method's largest mean gap over a problem's instances."""

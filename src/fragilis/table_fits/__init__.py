"""`fragilis fit`: from a table of results made in any program to fragility curves and their rates."""

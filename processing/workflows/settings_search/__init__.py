"""The search for the instrument settings with the least mass bias (Guttman et al. 2009, 3.4)."""

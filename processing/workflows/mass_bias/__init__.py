"""From signal to an absolute molar-mass distribution (Guttman et al. 2009)."""

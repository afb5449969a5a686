"""The fit of all compositions of a copolymer."""

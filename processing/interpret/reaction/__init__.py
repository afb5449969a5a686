"""Did the reaction work? The shares of the species that a method names."""

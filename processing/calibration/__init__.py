"""Match peaks to reference masses, and fit and apply a correction of the mass axis."""

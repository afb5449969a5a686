"""Size-exclusion chromatography, and MALDI on its axes (Staal 2005, chapters 3 and 4)."""

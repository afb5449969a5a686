"""What the fitted amounts mean: averages, end groups and copolymer statistics."""

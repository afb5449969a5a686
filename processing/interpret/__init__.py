"""What the peaks mean: averages, end groups, mass error and bias, and copolymer statistics."""

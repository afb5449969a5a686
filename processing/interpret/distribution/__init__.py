"""From the corrected spectrum to the polymer's ions, and from those to its molar masses."""

"""Several results side by side: their spectra, the mass shift between them, and trends."""

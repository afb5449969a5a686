"""Array, noise and Fourier helpers, and the settings that keep numpy fast."""

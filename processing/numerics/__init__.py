"""Array, noise and Fourier helpers that know nothing of spectra."""

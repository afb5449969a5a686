"""Models of a spectrum, and their least-squares fits."""

"""Cards and figures for a notebook, which show with no network."""

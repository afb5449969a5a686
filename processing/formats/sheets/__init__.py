"""Small tables with named columns and units. See docs/mass-bias.md."""

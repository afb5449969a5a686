"""Copolymers of two units. `characterize` joins the steps."""

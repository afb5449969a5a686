"""Find the repeat unit with no prior knowledge. `search` joins the steps."""

"""Find the spacings at which peaks recur, with no prior knowledge. `search` joins the steps."""

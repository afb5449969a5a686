"""What a homopolymer is made of: series, cations and end groups. `identify` joins the steps."""

"""Numbers in text, as people and programs save them."""

"""JCAMP-DX: labelled records, and the tables of numbers in them."""

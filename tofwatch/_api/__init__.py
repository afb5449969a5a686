"""What `tofwatch` exports. See docs/python.md."""

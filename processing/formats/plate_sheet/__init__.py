"""Plate sheets, which say what lies on each spot. See docs/plate-sheets.md."""

"""What goes into a paper: figures, the report as PDF, and a sentence. No browser is needed."""

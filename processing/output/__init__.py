"""A result in words, tables, figures, reports and exports."""

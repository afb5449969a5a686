"""The values that every layer shares: spectrum, method and result."""

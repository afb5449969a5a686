"""The values that every layer shares: spectrum, peaks, method, plan and result."""

"""Plots and spectrum files, made in a process of their own so that they delay no analysis."""

"""Paths and the reading of files, where systems differ. `daemon.system` has the rest."""

"""Paths, reading and writing, where systems differ. `daemon.system` has the rest."""

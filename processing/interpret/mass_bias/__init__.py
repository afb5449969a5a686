"""The mass bias of one spectrum: oligomer areas, their correction and certificates."""

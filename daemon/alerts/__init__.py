"""Alerts: `conditions` says what is wrong now, `manager` keeps track, `courier` tells someone."""

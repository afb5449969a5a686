"""Alerts: `conditions` says what is wrong now, `manager` keeps track, `sender` tells someone."""

"""What the daemon says of itself and its results: status, metrics and the PUB socket."""

"""Start the daemon with the machine. Each system's module turns a `Service` into steps."""

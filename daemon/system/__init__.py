"""What every process of the service needs: the log, sockets, and all that differs by system."""

"""What every process of the service needs: the log, sockets, child processes and systemd."""

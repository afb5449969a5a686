"""Bind ZeroMQ sockets, with errors that say what to do."""

import zmq

from processing.errors import ServiceError

Socket = zmq.Socket[bytes]
Context = zmq.Context[Socket]
LINK_CHECK_MS = 2000
LINK_TIMEOUT_MS = 60_000  # a single large frame holds back the pings


def new_socket(context: Context, kind: int, max_message_bytes: int, queue: int) -> Socket:
    """A ZeroMQ socket with heartbeats, which queues at most `queue` messages each way."""
    socket = context.socket(kind)
    socket.linger = 0
    socket.maxmsgsize = max_message_bytes
    socket.sndhwm = socket.rcvhwm = queue
    socket.heartbeat_ivl, socket.heartbeat_timeout = LINK_CHECK_MS, LINK_TIMEOUT_MS
    return socket


def bind(socket: Socket, endpoint: str, setting: str) -> str:
    """Bind, and return the endpoint with the port really taken. An error names `setting`."""
    socket.ipv6 = "[" in endpoint
    try:
        socket.bind(endpoint.replace("tcp://localhost:", "tcp://127.0.0.1:"))
    except zmq.ZMQError as error:
        raise ServiceError(
            f"cannot bind {endpoint}: {zmq.strerror(error.errno or 0)}; "
            f"choose another with {setting}"
        ) from error
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)

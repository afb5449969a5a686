"""Bind ZeroMQ sockets, with errors that say what to do."""

import sys

import zmq

from processing.errors import ServiceError, SettingsError

Socket = zmq.Socket[bytes]
Context = zmq.Context[Socket]
# A TCP peer that has vanished is dropped after about a minute, by the kernel's own probes.
PROBE_AFTER_S, PROBE_EVERY_S, PROBES = 20, 10, 4
LINK_TIMEOUT_S = PROBE_AFTER_S + PROBES * PROBE_EVERY_S
RECEIVE_QUEUE = 100_000  # messages from one peer; over half a day of a worker's reports


def new_socket(context: Context, kind: int, max_message_bytes: int, queue: int) -> Socket:
    """A ZeroMQ socket that notices a dead peer, and holds at most `queue` unsent messages for one.

    libzmq 4.3.5 aborts the process if it sends a ZMTP ping or pong to a peer that left while the
    receive queue was full (zeromq/libzmq#4364). So we send no pings, and since peers may,
    the receive queue is too long to fill.
    """
    socket = context.socket(kind)
    socket.linger = 0
    socket.maxmsgsize = max_message_bytes
    socket.sndhwm, socket.rcvhwm = queue, RECEIVE_QUEUE
    socket.tcp_keepalive, socket.tcp_keepalive_cnt = 1, PROBES
    socket.tcp_keepalive_idle, socket.tcp_keepalive_intvl = PROBE_AFTER_S, PROBE_EVERY_S
    if sys.platform != "win32":  # which soon gives up by itself; and Wine refuses the option
        socket.tcp_maxrt = 1000 * LINK_TIMEOUT_S  # no probes are sent while data await an answer
    return socket


def bind(socket: Socket, endpoint: str, setting: str) -> str:
    """Bind, and return the endpoint with the port really taken. An error names `setting`."""
    if endpoint.startswith("ipc://") and not zmq.has("ipc"):
        raise SettingsError(f"{setting}: this system has no ipc://; give tcp://127.0.0.1:PORT")
    socket.ipv6 = "[" in endpoint
    try:
        socket.bind(endpoint.replace("tcp://localhost:", "tcp://127.0.0.1:"))
    except zmq.ZMQError as error:
        raise ServiceError(
            f"cannot bind {endpoint}: {zmq.strerror(error.errno or 0)}; "
            f"choose another with {setting}"
        ) from error
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)

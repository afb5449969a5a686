"""Decide which keys may connect, by answering ZeroMQ's authentication requests (ZAP, RFC 27).

pyzmq's own authenticator needs an event loop that Windows does not give it.
"""

from collections.abc import Callable

import zmq
from zmq.utils import z85

from daemon.system.sockets import Context, Socket

ZAP_ENDPOINT, ZAP_VERSION = "inproc://zeromq.zap.01", b"1.0"
MAX_REQUESTS_A_TURN = 50


class Admission:
    """The one authenticator of a context. A handshake waits until `answer` is called."""

    def __init__(self, context: Context) -> None:
        self.socket = context.socket(zmq.REP)
        self.socket.linger = 0
        self.socket.bind(ZAP_ENDPOINT)
        self._rules: dict[bytes, Callable[[bytes], bool]] = {}

    def guard(self, socket: Socket, secret_key: bytes, allows: Callable[[bytes], bool]) -> None:
        """Encrypt a socket that is not yet bound, and let in the public keys that `allows` takes.

        Keys are Z85 text. Without a rule, CURVE lets in anyone who knows the server's public key.
        """
        domain = f"socket {len(self._rules)}".encode()
        self._rules[domain] = allows
        socket.curve_secretkey, socket.curve_server, socket.zap_domain = secret_key, True, domain

    def answer(self) -> None:
        """Answer the requests that are waiting. It does not block."""
        for _ in range(MAX_REQUESTS_A_TURN):
            try:
                _, number, domain, _, _, mechanism, *key = self.socket.recv_multipart(zmq.NOBLOCK)
            except zmq.Again:
                return
            status = b"400"
            try:
                if mechanism == b"CURVE" and self._rules[domain](z85.encode(key[0])):
                    status = b"200"
            finally:
                self.socket.send_multipart([ZAP_VERSION, number, status, b"", b"", b""])

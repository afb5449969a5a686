"""The coordinator's sockets for workers: frames in, checked messages out."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import msgspec
import zmq

from daemon.monitoring.metrics import Metrics
from daemon.settings.schema import Workers
from daemon.system.logs import log
from daemon.system.sockets import Context, Socket, bind, new_socket
from daemon.workers import protocol
from daemon.workers.admission import Admission
from daemon.workers.invitation import CurveKeys
from daemon.workers.keys import AllowList, read_key
from processing.errors import SettingsError

MAX_SOCKET_PATH = 100  # bytes; the kernel allows 107
QUEUE = 16
HAS_PRIVATE_SOCKETS = sys.platform != "win32"  # ipc://, behind the rights of a folder
MAX_MESSAGES_A_TURN = 200


@dataclass(frozen=True)
class Address:
    """A worker's connection: by which of the two sockets, and its ZeroMQ routing id."""

    remote: bool
    identity: bytes


class Gateway:
    """One ROUTER socket for local workers, and one for remote ones if `listen` is set.

    No other user of the machine can pose as a local worker or read its jobs. They come in through
    a folder that only our own user may enter, or `over_tcp` with `local_keys`, which are never
    stored.
    """

    def __init__(
        self,
        context: Context,
        state: Path,
        settings: Workers,
        metrics: Metrics,
        over_tcp: bool = not HAS_PRIVATE_SOCKETS,
    ) -> None:
        self._metrics = metrics
        self._admission = Admission(context)
        self._last_complaint = ""
        self._private: Path | None = None
        self._routers = {False: self._router(context)}
        self.local_keys: CurveKeys | None = None
        self.remote_endpoint: str | None = None
        try:
            endpoint = self._guarded_loopback() if over_tcp else self._private_socket(state)
            self.local_endpoint = bind(self._routers[False], endpoint, "--state")
            if settings.listen:
                self._routers[True] = self._router(context)
                self._secure(self._routers[True], settings)
                self.remote_endpoint = bind(self._routers[True], settings.listen, "workers.listen")
        except BaseException:
            self.close()
            raise

    @property
    def sockets(self) -> list[Socket]:
        """Those to poll. When one is readable, `receive` is due."""
        return [*self._routers.values(), self._admission.socket]

    def receive(self) -> Iterator[tuple[Address, protocol.FromWorker]]:
        """The valid messages that have arrived, each with its sender. It does not block."""
        self._admission.answer()
        for remote, socket in self._routers.items():
            for _ in range(MAX_MESSAGES_A_TURN):
                try:
                    identity, *frames = socket.recv_multipart(zmq.NOBLOCK)
                except zmq.Again:
                    break
                address = Address(remote, identity)
                if message := self._decode(address, frames):
                    yield address, message

    def send(self, address: Address, frames: list[bytes]) -> bool:
        """Queue frames for a worker. False if it is gone or not reading; True proves no arrival."""
        try:
            self._routers[address.remote].send_multipart(
                [address.identity, *frames], zmq.NOBLOCK, copy=False
            )
        except zmq.ZMQError:
            return False
        return True

    def reject(self, reason: str) -> None:
        """Count a dropped message, and log the reason unless it is the same as the last."""
        self._metrics.rejected_messages.inc()
        if reason != self._last_complaint:
            self._last_complaint = reason
            log.warning("a worker's message was dropped", reason=reason)

    def close(self) -> None:
        """Close the sockets, and remove the folder of the local one."""
        for socket in self.sockets:
            socket.close()
        if self._private:
            shutil.rmtree(self._private, ignore_errors=True)

    def _decode(self, address: Address, frames: list[bytes]) -> protocol.FromWorker | None:
        if len(frames) != 2 or not frames[0].startswith(b"tofwatch "):
            self.reject("it is not a tofwatch message")
        elif frames[0] != protocol.GREETING:
            reason = (
                f"version mismatch: the worker runs {frames[0][:40].decode(errors='replace')} "
                f"and the coordinator {protocol.GREETING.decode()}; "
                "install the same release on both"
            )
            self.reject(reason)
            self.send(address, [protocol.REFUSAL, reason.encode()])
        else:
            try:
                return protocol.from_worker.decode(frames[1])
            except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
                self.reject("it is malformed")
        return None

    @staticmethod
    def _router(context: Context) -> Socket:
        socket = new_socket(context, zmq.ROUTER, protocol.MAX_ANSWER_BYTES, QUEUE)
        socket.router_mandatory = socket.router_handover = True
        return socket

    def _private_socket(self, state: Path) -> str:
        self._private = state / "run"
        if len(os.fsencode(self._private / "workers")) > MAX_SOCKET_PATH:
            self._private = Path(tempfile.mkdtemp(prefix="tofwatch-"))
        self._private.mkdir(mode=0o700, exist_ok=True)
        return f"ipc://{self._private}/workers"

    def _guarded_loopback(self) -> str:
        (server, server_secret), (public, secret) = zmq.curve_keypair(), zmq.curve_keypair()
        self.local_keys = CurveKeys(public, secret, server)
        self._admission.guard(self._routers[False], server_secret, lambda key: key == public)
        return "tcp://127.0.0.1:*"

    def _secure(self, socket: Socket, settings: Workers) -> None:
        if not (settings.secret_key and settings.authorized_keys):
            return
        if not zmq.has("curve"):
            raise SettingsError("workers.secret_key: this build of pyzmq has no CURVE")
        secret_key = read_key(Path(settings.secret_key), "secret")
        self._admission.guard(socket, secret_key, AllowList(Path(settings.authorized_keys)).allows)

"""The sockets survive a peer that leaves while they are not read, and probe a silent one."""

import signal
import socket
import subprocess
import sys
import time
from subprocess import PIPE

import pytest
import zmq

from daemon.system.sockets import bind, new_socket
from tests.support import ROOT

# In a process of its own, since libzmq's failure is an abort.
RECEIVER = """
import sys, zmq
from daemon.system.sockets import bind, new_socket
ours = new_socket(zmq.Context(), zmq.ROUTER, 1000, 16)
bind(ours, sys.argv[1], "test")
ours.recv_multipart()
print(ours.heartbeat_ivl, flush=True)
input()
count = 0
while ours.poll(200):
    count += len(ours.recv_multipart()) - 1
print(count)
"""


def test_a_pinging_peer_may_leave_while_nothing_is_read(tmp_path):
    endpoint = f"ipc://{tmp_path}/s"
    command = [sys.executable, "-c", RECEIVER, endpoint]
    with subprocess.Popen(command, cwd=ROOT, stdin=PIPE, stdout=PIPE, text=True) as receiver:
        with zmq.Context() as context, context.socket(zmq.DEALER) as peer:
            peer.heartbeat_ivl, peer.heartbeat_timeout = 5, 60_000
            peer.connect(endpoint)
            peer.send(b"hello")
            own_interval = receiver.stdout.readline()
            receiver.send_signal(signal.SIGSTOP)
            for _ in range(60):
                peer.send(b"report")
                time.sleep(0.002)  # so that pings come between them
        receiver.send_signal(signal.SIGCONT)
        time.sleep(0.2)  # for libzmq's thread to find the peer gone, of which it gives no sign
        count, _ = receiver.communicate("\n", 30)
    assert (receiver.returncode, own_interval, count) == (0, "0\n", "60\n")


@pytest.mark.parametrize("listens", [True, False])
def test_the_kernel_gives_up_a_dead_peer_within_a_minute(listens):
    with (
        zmq.Context() as context,
        new_socket(context, zmq.DEALER, 1000, 4) as ours,
        context.socket(zmq.DEALER) as peer,
    ):
        server, client = (ours, peer) if listens else (peer, ours)
        client.connect(bind(server, "tcp://127.0.0.1:0", "test"))
        peer.send(b"hello")
        with socket.fromfd(
            ours.recv(copy=False).get(zmq.SRCFD), socket.AF_INET, socket.SOCK_STREAM
        ) as link:
            idle, every, count, limit_ms = (
                link.getsockopt(socket.IPPROTO_TCP, getattr(socket, f"TCP_{name}"))
                for name in ("KEEPIDLE", "KEEPINTVL", "KEEPCNT", "USER_TIMEOUT")
            )
            assert link.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    assert (idle + every * count, limit_ms) == (60, 60_000)

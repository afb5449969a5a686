"""Local workers over loopback TCP, as on Windows, where any user can reach the port."""

from contextlib import closing

import pytest
import zmq
from zmq.utils.monitor import recv_monitor_message

from daemon.monitoring.metrics import Metrics
from daemon.settings.schema import Workers
from daemon.workers import protocol
from daemon.workers.gateway import Gateway
from testkit.harness import wait_for

OUTCOMES = (
    zmq.EVENT_HANDSHAKE_SUCCEEDED
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
)


@pytest.mark.parametrize("who", ["invited", "another key", "no key"])
def test_only_the_invited_key_gets_in(tmp_path, who):
    with (
        zmq.Context() as context,
        closing(Gateway(context, tmp_path, Workers(), Metrics(), over_tcp=True)) as gateway,
        context.socket(zmq.DEALER) as link,
        link.get_monitor_socket(OUTCOMES) as monitor,
    ):
        link.linger, keys, heard = 0, gateway.local_keys, []
        if who != "no key":
            pair = (keys.public, keys.secret) if who == "invited" else zmq.curve_keypair()
            link.curve_publickey, link.curve_secretkey = pair
            link.curve_serverkey = keys.server
        link.connect(gateway.local_endpoint)
        link.send_multipart(protocol.pack(protocol.Report(who, 1)))
        wait_for(lambda: heard.extend(gateway.receive()) or monitor.poll(0))
        event = recv_monitor_message(monitor)["event"]
        link.disable_monitor()
        if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
            wait_for(lambda: heard.extend(gateway.receive()) or heard)
    assert [message.name for _, message in heard] == (["invited"] if who == "invited" else [])
    assert list(tmp_path.iterdir()) == []

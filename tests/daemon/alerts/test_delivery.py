"""Each recipient gets each message once, whatever befalls the other recipients and messages."""

import json
import socket
import sqlite3
import threading
import time
from contextlib import ExitStack, closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller

from daemon.alerts import manager, sender
from daemon.alerts.channels import Channel
from daemon.alerts.messages import dashboard_url
from daemon.monitoring.metrics import Metrics
from daemon.monitoring.status import FolderStatus, Status
from daemon.settings.schema import AlertLimits, Settings
from daemon.store.alerts import PUB_CHANNEL, Alerts, Message
from daemon.store.database import Database
from daemon.store.results import Origin, Results
from processing.errors import SettingsError
from processing.model.method import Method
from processing.model.result import Source
from processing.output.failure import failure_result
from testkit.harness import wait_for
from tests.released.stored import restore

FOLDER = FolderStatus("/elsewhere", "watching", "", False, False, 0)
STATUS = Status(version="", started_at="", folders=(FOLDER,), free_bytes=10**12)


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts an alert manager with these channels, on the store in `tmp_path`."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for module, name in ((sender, "IDLE_S"), (sender, "FIRST_RETRY_S"), (manager, "INTERVAL_S")):
        monkeypatch.setattr(module, name, 0.02)
    with ExitStack() as stack:

        def start(*channels):
            database = stack.enter_context(closing(Database(tmp_path, create=True)))
            running = manager.AlertManager(
                Results(database), Metrics(), AlertLimits(), channels, "http://a", lambda: STATUS
            )
            stack.enter_context(closing(running)).start()
            return running, Alerts(database)

        yield start


@pytest.fixture
def mail():
    """A mail server that refuses the addresses in `dead`."""

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
            if address.partition("@")[0] in seen.dead:
                seen.refusals += 1
                return "550 no such user"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, server, session, envelope):  # noqa: N802  (aiosmtpd's names)
            seen.received += [each.partition("@")[0] for each in envelope.rcpt_tos]
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    seen = SimpleNamespace(dead={"gone"}, refusals=0, received=[])
    seen.channel = lambda to, name="mail": Channel(
        name, "apprise", f"mailto://127.0.0.1:{port}?from=t@example.org&{to}"
    )
    server = Controller(Handler(), "127.0.0.1", port)
    server.start()
    yield seen
    server.stop()


@pytest.fixture
def web():
    """An HTTP server that refuses every request that holds the word in `refuses`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"])).decode()
            is_refused = server.refuses in self.path + body
            server.on_request()
            (server.refused if is_refused else server.received).append(json.loads(body))
            self.send_response(400 if is_refused else 200)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.refused, server.refuses = [], [], "gone"
        server.address, server.on_request = f"127.0.0.1:{server.server_port}", lambda: None
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def message(kind="failed_spot", state="firing", summary="1 failed"):
    common = {"id": 1, "subject": "", "severity": "warning", "count": 1, "fired_at": ""}
    return Message(kind=kind, state=state, summary=summary, **common)


def waiting(alerts):
    return sum(count for queue, count in alerts.waiting().items() if queue != PUB_CHANNEL)


@pytest.mark.parametrize(
    "addresses",
    [
        "to=ann@example.org,gone@example.org,bo@example.org",
        "to=ann@example.org&cc=gone@example.org,ann@example.org&bcc=bo@example.org",
    ],
)
def test_a_dead_address_neither_repeats_nor_delays_the_mail_of_others(start, mail, addresses):
    _, alerts = start(mail.channel(addresses))
    alerts.enqueue("mail", message())
    wait_for(lambda: mail.refusals >= 3)
    alerts.enqueue("mail", message("failure_run"))
    wait_for(lambda: len(mail.received) >= 4 and waiting(alerts) == 2)
    assert sorted(mail.received) == ["ann", "ann", "bo", "bo"]
    mail.dead.clear()
    wait_for(lambda: not waiting(alerts))
    assert mail.received[4:] == ["gone", "gone"]


@pytest.mark.parametrize(
    "url", ["json://{0}/a json://{0}/gone", "mmost://{0}/token?channels=lab,gone"]
)
def test_the_same_holds_for_several_urls_and_for_chat_rooms(start, web, url):
    _, alerts = start(Channel("chat", "apprise", url.format(web.address)))
    alerts.enqueue("chat", message())
    wait_for(lambda: len(web.refused) >= 3 and waiting(alerts) == 1)
    assert len(web.received) == 1


def test_a_refused_message_holds_back_only_its_own_resolution(start, web):
    _, alerts = start(Channel("hook", "webhook", f"http://{web.address}/"))
    for each in (message(summary="gone"), message(state="resolved"), message("failure_run")):
        alerts.enqueue("hook", each)
    wait_for(lambda: web.received and len(web.refused) >= 2)
    web.refuses = "nothing"
    wait_for(lambda: not waiting(alerts))
    assert [(each["kind"], each["state"]) for each in web.received] == [
        ("failure_run", "firing"),
        ("failed_spot", "firing"),
        ("failed_spot", "resolved"),
    ]


def test_a_message_is_not_sent_again_while_the_store_is_locked(start, web, monkeypatch):
    monkeypatch.setattr("daemon.store.database.PATIENCE_S", 0.0)
    _, alerts = start(Channel("hook", "webhook", f"http://{web.address}/"))
    alerts.database.set_patience(20)
    with closing(sqlite3.connect(alerts.database.path, check_same_thread=False)) as other:
        web.on_request = lambda: other.in_transaction or other.execute("BEGIN IMMEDIATE")
        alerts.enqueue("hook", message())
        wait_for(lambda: web.received)
        with pytest.raises(TimeoutError):
            wait_for(lambda: len(web.received) > 1 or not waiting(alerts), 0.3)
    wait_for(lambda: not waiting(alerts))
    assert len(web.received) == 1


def test_what_the_first_release_left_waiting_reaches_each_recipient(start, mail, tmp_path):
    restore(tmp_path)
    with closing(sqlite3.connect(tmp_path / "tofwatch.sqlite")) as store, store:
        store.executescript("DELETE FROM alerts; DELETE FROM jobs")  # they would add messages
    _, alerts = start(mail.channel("to=ann@example.org,bo@example.org", name="hook"))
    wait_for(lambda: not waiting(alerts))
    assert sorted(mail.received) == ["ann", "bo"]


def test_the_queue_of_a_removed_recipient_or_channel_is_dropped(start, mail):
    mail.dead.add("ann")
    running, alerts = start(mail.channel("to=ann@example.org,gone@example.org"))
    for queue in ("mail", "removed"):
        alerts.enqueue(queue, message())
    wait_for(lambda: mail.refusals and "removed" not in alerts.waiting())
    assert waiting(alerts) == 2
    running.apply(AlertLimits(), [mail.channel("to=ann@example.org")], "http://a")
    wait_for(lambda: alerts.waiting() == {"mail": 1})
    mail.dead.clear()
    wait_for(lambda: not waiting(alerts))
    assert mail.received == ["ann"]


def test_a_message_that_is_under_way_when_the_recipients_change_is_sent_once(start, web):
    has_arrived, may_answer = threading.Event(), threading.Event()
    web.on_request = lambda: (has_arrived.set(), may_answer.wait(30))
    both = Channel("chat", "apprise", f"json://{web.address}/a json://{web.address}/b")
    running, alerts = start(both)
    alerts.enqueue(both.queue_of(both.recipients[0]), message())
    assert has_arrived.wait(30)
    running.apply(AlertLimits(), [Channel("chat", "apprise", f"json://{web.address}/a")], "")
    for _ in range(2):  # a whole round of tidying, while the server holds the message
        alerts.enqueue("removed", message())
        wait_for(lambda: "removed" not in alerts.waiting())
    may_answer.set()
    wait_for(lambda: not waiting(alerts))
    assert len(web.received) == 1


def test_a_link_leads_to_where_the_pages_are_reached():
    local = "http://127.0.0.1:8750"
    assert dashboard_url(Settings(), local) == local
    assert dashboard_url(Settings(listen="[::]:0"), local) == f"http://{socket.gethostname()}:8750"
    behind_proxy = Settings(alerts=AlertLimits(dashboard_url="https://lab.example.org/"))
    assert dashboard_url(behind_proxy, local) == "https://lab.example.org"
    with pytest.raises(SettingsError, match=r"alerts\.dashboard_url"):
        AlertLimits(dashboard_url="maldi-pc:8750")


def test_an_owner_hears_of_their_own_failed_spots_also_if_the_sheet_comes_late(start, web):
    url = f"http://{web.address}/"
    _, alerts = start(
        Channel("lab", "webhook", url), Channel("ann", "webhook", url, owners=("Ann Lee",))
    )

    def fail(spot, owner, live=True):
        source = Source(path=f"/elsewhere/{spot}", sample="peg", spot=spot, owner=owner)
        origin = Origin(source.path, FOLDER.path, spot, live, time.time())
        Results(alerts.database).add(origin, [failure_result(source, Method(), OSError(spot))], ())

    with alerts.database.transaction():
        fail("A1", None)
        fail("A2", "bob")
        fail("A3", "ann lee", live=False)  # from an archive
    wait_for(lambda: web.received)
    fail("A1", "bob; ANN LEE", live=False)
    wait_for(lambda: len(web.received) == 2)
    fail("A1", "bob", live=False)
    wait_for(lambda: len(web.received) >= 3 and not waiting(alerts))
    assert [(each["subject"], each["state"], each["summary"]) for each in web.received] == [
        ("/elsewhere", "firing", "2 failed in /elsewhere: peg A1, peg A2"),
        ("owner ann lee", "firing", "1 failed for Ann Lee: peg A1"),
        ("owner ann lee", "resolved", "1 failed for Ann Lee: peg A1"),
    ]
    assert web.received[1]["reasons"] == ["peg A1: /elsewhere/A1: A1"]

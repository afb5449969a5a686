"""Alerts, against real local HTTP and SMTP servers."""

import email
import email.policy
import json
import signal
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from aiosmtpd.controller import Controller

from testkit.harness import spot_bytes, wait_for, write_spot
from tests.forked import forked_cli
from tests.spots import EMPTY, chart_a_shifting_standard
from tests.support import cli

SECRET = "s3cr3t-in-the-url"
HOOK = '[[notify]]\nname = "hook"\nkind = "webhook"\nurl_env = "HOOK"\n'
MAIL = '[[notify]]\nname = "mail"\nkind = "apprise"\nurl_env = "MAIL"\n'


@pytest.fixture
def webhook():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            (server.received if server.status == 200 else server.refused).append(body)
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.refused, server.status = [], [], 200
        server.environment = {
            "HOOK": f"http://127.0.0.1:{server.server_port}/{SECRET}",
            "no_proxy": "127.0.0.1",
        }
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def firing(daemon):
    return {each["kind"]: each for each in daemon.json("/api/alerts")["firing"]}


def told(webhook):
    return [(each["kind"], each["state"]) for each in webhook.received]


def test_a_bad_plate_gives_a_few_messages_and_an_old_archive_none(make_daemon, webhook):
    daemon = make_daemon(HOOK + "[alerts]\ngroup_s = 4", environment=webhook.environment)
    for number in range(6):
        write_spot(daemon.exports / "archive", EMPTY, spot=f"B{number}")
    daemon.start().results(6)
    with daemon.subscription(b"alert") as subscriber:
        for number in range(24):
            write_spot(daemon.exports / "plate", EMPTY, spot=f"A{number}")
        topic, body = subscriber.recv_multipart()
    assert (topic, json.loads(body)["state"]) == (b"alert", "firing")
    daemon.results(30)
    wait_for(lambda: "failure_run" in firing(daemon))
    write_spot(daemon.exports / "good")
    wait_for(
        lambda: {("failed_spot", "resolved"), ("failure_run", "resolved")} <= set(told(webhook))
    )
    assert len(webhook.received) <= 5
    assert max(each["count"] for each in webhook.received) == 24
    assert not any("archive" in each["summary"] for each in webhook.received)


def test_delivery_outlasts_an_outage_and_a_restart_and_leaks_no_secret(make_daemon, webhook):
    webhook.status = 503
    daemon = make_daemon(HOOK, environment=webhook.environment).start()
    write_spot(daemon.exports / "bad", EMPTY)
    wait_for(lambda: len(webhook.refused) >= 2)
    write_spot(daemon.exports / "good")
    daemon.results(2)
    number = firing(daemon)["failed_spot"]["id"]
    assert SECRET not in daemon.log + "".join(
        daemon.get(path)[1] for path in ("/metrics", "/api/status", "/api/alerts")
    )
    daemon.stop(signal.SIGKILL)
    webhook.status = 200
    daemon.start()
    wait_for(
        lambda: webhook.received and daemon.metric('tofwatch_outbox_messages{channel="hook"}') == 0
    )
    assert told(webhook) == [("failed_spot", "firing")]
    assert firing(daemon)["failed_spot"]["id"] == number


def test_a_silenced_alert_is_sent_later_and_a_foreign_page_cannot_acknowledge_it(
    make_daemon, webhook
):
    daemon = make_daemon(HOOK, environment=webhook.environment).start()
    state = ["--state", daemon.state]
    assert cli("alerts", "silence", "1h", "--kind", "failed_spot", *state).returncode == 0
    write_spot(daemon.exports / "bad", EMPTY)
    number = wait_for(lambda: firing(daemon).get("failed_spot"))["id"]
    assert "failed_spot" in cli("alerts", "list", *state).stdout
    assert webhook.received == []
    assert daemon.post("/api/silences", {"kind": "failed_spot", "duration_s": 0})[0] == 200
    wait_for(lambda: webhook.received)

    path = f"/api/alerts/{number}/acknowledge"
    assert daemon.get(path, {"Content-Type": "text/plain"}, b"{}")[0] == 403
    assert (
        daemon.get(
            path, {"Content-Type": "application/json", "Origin": "http://elsewhere.invalid"}, b"{}"
        )[0]
        == 403
    )
    assert [
        daemon.post(*each)[0]
        for each in (["/api/alerts/99/acknowledge"], ["/api/silences", {"duration_s": -1}])
    ] == [404, 400]
    assert firing(daemon)["failed_spot"]["acknowledged_at"] is None
    assert cli("alerts", "acknowledge", number, *state).returncode == 0
    assert firing(daemon)["failed_spot"]["acknowledged_at"]


def test_the_daemons_own_troubles_fire_and_resolve(make_daemon):
    limits = (
        "[alerts]\npatience_s = 0.2\nbacklog_age_s = 0.5\nsilent_after_s = {}\nlow_disk_mb = "
        "{}\n[workers]\ncount = {}"
    )
    folders = 'folders = ["exports", "later"]\n'
    daemon = make_daemon(folders + limits.format(0.5, 1e12, 0), workers=None).start(ready=False)
    wait_for(
        lambda: [
            each
            for each in daemon.status()["folders"]
            if each["state"] == "watching" and not each["scanning"]
        ]
    )
    write_spot(daemon.exports / "peg")
    wait_for(
        lambda: (
            firing(daemon).keys()
            == {"folder_lost", "no_workers", "backlog_growing", "low_disk", "instrument_silent"}
        )
    )
    assert daemon.metric('tofwatch_alerts_firing{kind="low_disk"}') == 1
    (daemon.home / "later").mkdir()
    daemon.configure(folders + limits.format(999, 1, 1))
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: not firing(daemon))


def test_a_standard_that_shifts_goes_out_of_control(make_daemon):
    chart_a_shifting_standard(daemon := make_daemon())
    assert "Mn is 21" in wait_for(lambda: firing(daemon).get("out_of_control"))["summary"]
    (standard,) = daemon.json("/api/standards")["standards"]
    assert [point["alarm"] for point in standard["charts"][0]["points"]] == [False] * 8 + [True] * 2
    assert daemon.metric('tofwatch_reference_in_control{reference="standard"}') == 0
    assert daemon.json("/api/replicates?sample=std")["replicates"][0]["count"] == 10
    assert "10 spots" in cli("replicates", "--sample", "std", "--state", daemon.state).stdout


def test_mail_arrives_after_an_outage_and_a_name_injects_nothing(make_daemon):
    mails = []

    class Handler:
        async def handle_DATA(self, server, session, envelope):  # noqa: N802  (aiosmtpd's name)
            mails.append(
                (
                    envelope.rcpt_tos,
                    email.message_from_bytes(envelope.content, policy=email.policy.default),
                )
            )
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment = {
        "MAIL": f"mailto://127.0.0.1:{port}?from=tofwatch@example.org&to=lab@example.org&name={SECRET}"
    }
    daemon = make_daemon(MAIL, environment=environment).start()
    write_spot(daemon.exports / "x\r\nBcc: evil@example.org <b>[a](b)", EMPTY, spot_bytes()[1])
    wait_for(lambda: "delivery failed" in daemon.log)
    send_test = ["alerts", "test", "--config", daemon.config]
    assert forked_cli(*send_test, environment=environment).returncode == 1
    server = Controller(Handler(), "127.0.0.1", port)
    server.start()
    try:
        ((recipients, mail),) = wait_for(lambda: mails)
        assert forked_cli(*send_test, environment=environment).returncode == 0
    finally:
        server.stop()
    assert (recipients, mail["Bcc"], mail["Subject"]) == (
        ["lab@example.org"],
        None,
        "tofwatch firing: failed spot",
    )
    body = mail.get_body().get_content()
    assert "evil" in body
    assert daemon.results()[0]["qc"]["findings"][0]["message"] in " ".join(body.split())
    assert body.split()[-1] == f"{daemon.endpoints['http']}/results/1"
    assert not any(markup in body for markup in ("<b>", "[a]"))
    assert SECRET not in daemon.log

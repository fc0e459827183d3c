"""What every response carries, and the ways in which the server and commands refuse to start."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from django.test.html import parse_html
from waitress import create_server

from benchmarks.visitor import Visitor
from forecasting.errors import ZonecastError
from tests.installation import Installation
from webui.serving import serve, take_turns


def test_health_needs_no_account_or_host_name(db, client):
    reply = client.get("/health/", headers={"Host": "unlisted.example"})
    assert reply.json() == {"status": "ok", "database": True, "queue": True}
    assert reply["Cache-Control"] == "no-store"


def test_even_an_error_page_allows_only_the_servers_own_scripts(client_as):
    reply = client_as("manager").get("/no/such/page/")
    rules = dict(rule.split(" ", 1) for rule in reply["Content-Security-Policy"].split("; "))
    assert reply.status_code == 404
    assert rules.get("script-src", rules["default-src"]) == "'self'"


def test_our_select_is_the_same_html_as_djangos():
    select = forms.Select(
        choices=[("", "—"), ("<b>", "A & B"), ("Zones", [(1200, 1200), (2, "C")])]
    )
    djangos = select.render("site", 2, renderer=DjangoTemplates())
    assert parse_html(select.render("site", 2)) == parse_html(djangos)


def test_a_slow_request_does_not_keep_others_from_their_turn():
    arrived, released = threading.Event(), threading.Event()

    def application(environ, start_response):
        if environ["PATH_INFO"] == "/slow":
            arrived.set()
            released.wait(60)
        start_response("200 OK", [])
        return [b"after" if released.is_set() else b"during"]

    server = create_server(application, listen="127.0.0.1:0")
    take_turns(server)
    visitor = Visitor(int(server.effective_port))
    with ThreadPoolExecutor() as pool:
        pool.submit(server.run)
        try:
            slow = pool.submit(visitor.get, "/slow")
            assert arrived.wait(60)
            quick = visitor.get("/quick")
            released.set()
            assert (quick.body, slow.result().body) == (b"during", b"after")
        finally:
            released.set()
            server.trigger.pull_trigger(server.close)


def test_a_port_that_is_taken_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(ZonecastError, match=f"Cannot listen on 127.0.0.1 port {port}"):
            serve("127.0.0.1", port, 0, print)


def test_a_command_says_in_one_line_that_the_database_is_away(tmp_path):
    with Installation(tmp_path, embedded=True) as installation, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # held, but not listening
        port = closed.getsockname()[1]
        installation.environment["DATABASE_URL"] = f"postgres://zonecast@127.0.0.1:{port}/zonecast"
        [line] = installation.run("forecast", status=1).stderr.splitlines()
    assert line.startswith("Error: The database cannot be reached: ")

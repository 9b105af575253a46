"""The command, and each guard, against a server of the test's own."""

import http.client
import queue
import socket
import sys
from urllib.parse import urlsplit

import pytest

from ibm import InputError
from ibm.cli import ibm as command_line

pytest.importorskip("shiny")

from ibm.app.server import Server
from tests.app.browsing import serving

HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def address():
    with serving() as server:
        yield urlsplit(server.address)


def ask(address, path, headers=None, method="GET"):
    connection = http.client.HTTPConnection(address.netloc, timeout=120)
    try:
        connection.request(method, path, headers=headers or {})
        response = connection.getresponse()
        response.text = response.read().decode() if response.status != 101 else ""
        return response
    finally:
        connection.close()


@pytest.fixture(scope="module")
def own(address):
    """The headers that the app's own page sends."""
    cookie = ask(address, f"/?{address.query}").getheader("Set-Cookie")
    assert "HttpOnly" in cookie
    return {"Cookie": cookie.partition(";")[0], "Origin": f"http://{address.netloc}"}


@pytest.mark.parametrize(
    ("path", "admitted"), [("/", 200), ("/static/app.js", 200), ("/websocket/", 101)]
)
@pytest.mark.parametrize(
    "change",
    [
        {"Cookie": ""},
        {"Cookie": "ibm-token-{port}=é"},
        {"Host": "example.test:{port}", "Origin": "http://example.test:{port}"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_each_guard_holds_on_every_way_in(address, own, path, admitted, change):
    headers = own | (HANDSHAKE if admitted == 101 else {})
    assert ask(address, path, headers).status == admitted
    changed = {name: text.format(port=address.port) for name, text in change.items()}
    refused = ask(address, path, headers | changed)
    assert (refused.status, refused.getheader("Set-Cookie")) == (403, None)


def test_a_cookie_alone_lets_no_other_page_in(address, own):
    cookie = {"Cookie": own["Cookie"]}
    assert ask(address, "/websocket/", cookie | HANDSHAKE).status == 403
    assert (
        ask(address, "/download/scenario.toml", cookie | {"Sec-Fetch-Site": "same-site"}).status
        == 403
    )
    assert "frame-ancestors 'none'" in ask(address, "/", cookie).getheader(
        "Content-Security-Policy"
    )


def test_the_token_must_be_this_servers(address):
    with Server() as other:
        assert ask(address, f"/?{urlsplit(other.address).query}").status == 403


@pytest.mark.parametrize(
    ("size", "status"),
    [({"Content-Length": "50000001"}, 413), ({"Transfer-Encoding": "chunked"}, 411)],
)
def test_an_upload_is_refused_by_its_size_before_it_is_read(address, own, size, status):
    assert ask(address, "/upload?name=a.csv", own | size, "POST").status == status


def test_there_is_nothing_to_download_before_there_is_a_stock(address, own):
    response = ask(address, "/download/report.html", own)
    assert (response.status, "missing or wrong" in response.text) == (409, True)


def test_the_command_listens_on_loopback_and_opens_what_it_prints(monkeypatch, capsys):
    opened, seen = queue.Queue(), []
    monkeypatch.setattr("webbrowser.open", opened.put)
    monkeypatch.setattr(
        Server, "serve", lambda s: seen.append((s._socket.getsockname()[0], s.workspace.state))
    )
    command_line.main(["app", "umr_685mm"], standalone_mode=False)
    assert f" {opened.get(timeout=60)}\n" in capsys.readouterr().out
    host, state = seen[0]
    assert (host, state.form.rule_names) == ("127.0.0.1", {1: "685 mm minimum"})
    command_line.main(["app", "--no-browser"], standalone_mode=False)
    assert opened.empty()


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} is in use"):
            command_line.main(["app", "--no-browser", f"--port={port}"], standalone_mode=False)


def test_without_shiny_the_command_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "shiny", None)
    with pytest.raises(InputError, match=r'pip install "\.\[app\]"'):
        command_line.main(["app"], standalone_mode=False)

"""Serving under a prefix: from several processes, and behind a real nginx set up as docs/serving.md says."""

import os
import re
import shlex
import shutil
import socket
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pages
import pytest

import ttrviz as tv

GUIDE = (pages.ROOT / "docs" / "serving.md").read_text(encoding="utf-8")
GUIDES_SERVER, GUIDES_ORIGIN = "127.0.0.1:5006", "math.example.edu"
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
# A second loopback address, so that a server can have the same port as the proxy before it.
OTHER_LOOPBACK = "127.0.0.2"
# Past the 8 KiB that nginx allows by default.
LONG_QUERY = "?padding=" + "x" * 12_000

CONFIGURATION = """
daemon off;
pid nginx.pid;
error_log stderr;
events {{}}
http {{
    access_log off;
    {temporary_paths}
    server {{
        listen 127.0.0.1:{port};
        {block}
    }}
}}
"""
TO_SECOND_SERVER = """
location = /ttrviz/explorer/ws {{
    proxy_pass http://{address}:{port};
    proxy_http_version 1.1;
    proxy_set_header Upgrade $http_upgrade;
    proxy_set_header Connection "upgrade";
    proxy_set_header Host $http_host;
}}
"""


def guides_block(server_port):
    (block,) = re.findall(r"```nginx\n(.*?)```", GUIDE, re.DOTALL)
    assert GUIDES_SERVER in block
    return block.replace(GUIDES_SERVER, f"127.0.0.1:{server_port}")


def guides_command(origin, port, *more):
    (line,) = re.findall(r"^ttrviz serve --prefix .*", GUIDE, re.MULTILINE)
    return [sys.executable, "-m", *shlex.split(line.replace(GUIDES_ORIGIN, origin)), "--port", str(port), *more]


@contextmanager
def nginx(port, block):
    """nginx with all its files in a folder of its own, and never as root."""
    if NGINX is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The proxy's tests need nginx.")
    user = "nobody" if os.geteuid() == 0 else None
    paths = " ".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    with tempfile.TemporaryDirectory() as folder:
        configuration = Path(folder, "nginx.conf")
        configuration.write_text(CONFIGURATION.format(temporary_paths=paths, port=port, block=block))
        if user:
            shutil.chown(folder, user)
            shutil.chown(configuration, user)
        with pages.running([NGINX, "-p", folder, "-c", configuration], port, user=user):
            yield


@pytest.fixture(scope="module")
def proxy_port():
    return pages.free_port()


@pytest.fixture(scope="module")
def server_port(browser, proxy_port):
    """The port of the guide's server, which has a prefix and two processes."""
    port = pages.free_port()
    command = guides_command(f"127.0.0.1:{proxy_port}", port)
    assert "--num-procs" in command
    with pages.running(command, port):
        yield port


def until(condition, visit=None):
    deadline = time.monotonic() + 45
    while not condition():
        assert time.monotonic() < deadline, f"it never happened; faults: {visit and visit.faults}"
        time.sleep(0.05)


def check_that_the_explorer_works(browser, url):
    """It draws, follows a slider, and loses no file."""
    visit = pages.Visit(browser, url)

    def shows(alpha):
        found, expected = visit.drawn("bₙ", "true"), tv.recurrence(tv.freud(alpha), 60).b[1:]
        return found.shape == expected.shape and np.allclose(found, expected, rtol=1e-11, atol=0)

    try:
        until(lambda: shows(4), visit)
        visit.press(0, "ArrowRight")
        until(lambda: shows(4.1), visit)
        assert visit.faults == []
    finally:
        for context in browser.contexts:
            context.close()


@pytest.mark.exhaustive
def test_the_guides_nginx_passes_the_page_its_websocket_and_a_long_address(browser, proxy_port, server_port):
    with nginx(proxy_port, guides_block(server_port)):
        check_that_the_explorer_works(browser, f"http://127.0.0.1:{proxy_port}/ttrviz/explorer{LONG_QUERY}")


@pytest.mark.exhaustive
def test_a_prefix_and_two_processes_with_no_proxy(browser, server_port):
    check_that_the_explorer_works(browser, f"http://127.0.0.1:{server_port}/ttrviz/explorer")


def is_listening(address, port):
    with socket.socket() as knock:
        return knock.connect_ex((address, port)) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere there is only one loopback address.")
@pytest.mark.exhaustive
def test_a_websocket_that_reaches_a_process_which_wrote_no_html(browser, proxy_port, server_port):
    """What several processes do by chance. Like each of them, the second sees its own port in the browser's address."""
    block = guides_block(server_port)
    to_second = TO_SECOND_SERVER.format(address=OTHER_LOOPBACK, port=proxy_port)
    second = guides_command(f"127.0.0.1:{proxy_port}", proxy_port, "--address", OTHER_LOOPBACK, "--num-procs", "1")
    with nginx(proxy_port, block + to_second), pages.running(second, proxy_port):
        until(lambda: is_listening(OTHER_LOOPBACK, proxy_port))
        check_that_the_explorer_works(browser, f"http://127.0.0.1:{proxy_port}/ttrviz/explorer")

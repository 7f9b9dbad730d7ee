"""The command as a process: its streams and its signals."""

import os
import signal
import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pages
import psutil
import pytest

import ttrviz as tv
from ttrviz.cli import main

TTRVIZ = [sys.executable, "-m", "ttrviz"]
COEFFICIENTS = ["coeffs", "hermite", "-n", "2"]
# Only so that a fault cannot hang the tests.
PATIENCE_SECONDS = 120

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows has no /dev/fd and no fork.")


def fetched(url):
    with build_opener(ProxyHandler({})).open(url, timeout=PATIENCE_SECONDS) as response:
        return response.read().decode()


@pytest.fixture
def printed(capsys):
    def of(words):
        assert main(words) == 0
        return capsys.readouterr().out

    return of


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_standard_stream_is_continued_in_a_log_and_in_a_pipe(stream, printed, tmp_path):
    command, log = [*TTRVIZ, *COEFFICIENTS, "-o", f"/dev/{stream}"], tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as appending:
        subprocess.run(command, check=True, **{stream: appending})
    piped = subprocess.run(command, check=True, capture_output=True, text=True)
    assert log.read_text() == "earlier\n" + printed(COEFFICIENTS)
    assert getattr(piped, stream) == printed(COEFFICIENTS)


@pytest.mark.parametrize("words", [COEFFICIENTS, ["compare", "hermite", "-n", "2", "--method", "sp"]], ids=str)
def test_a_descriptor_keeps_its_place_and_stays_open(words, printed, tmp_path):
    with (tmp_path / "log").open("wb", buffering=0) as log:
        log.write(b"earlier\n")
        assert printed([*words, "-o", f"/dev/fd/{log.fileno()}"]) == ""
        log.write(b"later\n")
    assert (tmp_path / "log").read_text() == f"earlier\n{printed(words)}later\n"


@pytest.mark.parametrize(
    "pair", [os.pipe, lambda: [end.detach() for end in socket.socketpair()]], ids=["pipe", "socket"]
)
def test_a_descriptor_that_is_no_file_is_written_to(pair, printed):
    reading, writing = pair()
    printed([*COEFFICIENTS, "-o", f"/dev/fd/{writing}"])
    os.close(writing)
    with open(reading) as received:
        assert received.read() == printed(COEFFICIENTS)


def test_a_descriptor_that_is_read_only_or_closed_is_refused(tmp_path, capsys):
    (tmp_path / "input").write_text("kept")
    with (tmp_path / "input").open() as source:
        for descriptor in (source.fileno(), 10**20):
            assert main([*COEFFICIENTS, "-o", f"/dev/fd/{descriptor}"]) == 1
            assert "Cannot write" in capsys.readouterr().err
    assert (tmp_path / "input").read_text() == "kept"


def test_saving_through_a_link_to_a_stream_comes_after_what_was_printed(printed, tmp_path, monkeypatch):
    table = printed(COEFFICIENTS)
    with (tmp_path / "log").open("w") as log, monkeypatch.context() as patch:
        (tmp_path / "stream").symlink_to(f"/dev/fd/{log.fileno()}")
        (tmp_path / "table.csv").symlink_to("stream")
        patch.setattr(sys, "stdout", log)
        print("earlier")
        tv.save(tv.recurrence(tv.hermite(), 2), tmp_path / "table.csv")
    assert (tmp_path / "log").read_text() == "earlier\n" + table


def test_a_file_whose_name_is_a_number_is_no_descriptor(printed, tmp_path):
    (tmp_path / "1").write_text("earlier")
    printed([*COEFFICIENTS, "-o", str(tmp_path / "1")])
    assert (tmp_path / "1").read_text() == printed(COEFFICIENTS)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    "name", ["SIGTERM", *(pytest.param(name, marks=pytest.mark.exhaustive) for name in ("SIGINT", "SIGKILL"))]
)
def test_a_signal_to_the_first_process_of_a_server_stops_them_all(name):
    port = pages.free_port()
    command = [*TTRVIZ, "serve", "--port", str(port), "--num-procs", "2"]
    # A shell's background job inherits an ignored SIGINT.
    options = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), "text": True}
    with pages.running(command, port, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options) as server:
        assert all("Serving" in server.stdout.readline() for _ in range(2))
        assert "Loading ttrviz" in fetched(f"http://127.0.0.1:{port}/explorer")
        children = psutil.Process(server.pid).children()
        assert len(children) == 2
        try:
            server.send_signal(getattr(signal, name))
            if name == "SIGTERM":
                assert server.wait(PATIENCE_SECONDS) == 0
                assert all(map(has_ended, children))
            # The children share these pipes, which end only when the last has closed them.
            _, errors = server.communicate(timeout=PATIENCE_SECONDS)
            assert "Traceback" not in errors
        finally:
            for child in children:
                if not has_ended(child):
                    child.kill()

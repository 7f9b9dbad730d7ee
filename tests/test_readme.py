"""The README's shell examples, as a newcomer types them in a fresh clone."""

import os
import re
import shutil
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pages
import pytest

README = (pages.ROOT / "README.md").read_text(encoding="utf-8")
LINES = "".join(re.findall(r"```sh\n(.*?)```", README, re.DOTALL)).splitlines()
# What marks a line that serves, a path to ask it for, and a word of the answer.
SERVERS = {" serve ": ("/", "Loading ttrviz"), " jupyter lab ": ("/api", "version")}

pytestmark = pytest.mark.skipif(os.name != "posix", reason="These examples are for a POSIX shell.")


def server_in(line):
    return next((probe for mark, probe in SERVERS.items() if mark in line.replace("/", " ")), None)


@pytest.mark.parametrize(
    "line", [line for line in LINES if line.startswith(".venv/bin/ttrviz") and not server_in(line)]
)
def test_a_command_prints_its_table(line):
    _, _, words = line.partition(" ")
    command = ["sh", "-c", f'"$0" -m ttrviz {words}', sys.executable]
    done = subprocess.run(command, cwd=pages.ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert len(done.stdout.splitlines()) == 1 + int(line.rpartition("-n ")[2])


def test_the_lines_for_windows_are_the_first_three_respelled():
    (block,) = re.findall(r"```bat\n(.*?)```", README, re.DOTALL)
    assert block.splitlines() == [
        line.replace("python3", "py").replace(".venv/bin/", ".venv\\Scripts\\") for line in LINES[:3]
    ]


@pytest.mark.exhaustive
def test_every_line_works_in_a_fresh_clone(tmp_path):
    """It installs from the package index. The line that runs these tests is left to .ci/run."""
    clone = shutil.copytree(pages.ROOT, tmp_path / "clone", ignore=shutil.ignore_patterns(".*", "__pycache__"))
    own_folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = {"cwd": clone, "env": os.environ | own_folders | {"BROWSER": "true", "PYTHONPATH": ""}}
    for line in (line for line in LINES if " pytest " not in line):
        *steps, last = line.split(" && ")
        probe = server_in(last)
        for step in steps if probe else [line]:
            subprocess.run(step, shell=True, check=True, **options)
        if probe:
            (path, word), port = probe, pages.free_port()
            as_root = " --allow-root" if "jupyter" in last and os.geteuid() == 0 else ""
            with (
                pages.running(f"{last} --port {port}{as_root}", port, shell=True, **options),
                build_opener(ProxyHandler({})).open(f"http://localhost:{port}{path}") as response,
            ):
                assert word in response.read().decode(), line

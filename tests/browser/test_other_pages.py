import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import oracle
import pages
import pytest

import ttrviz as tv
from ttrviz.dashboards.live import link
from ttrviz.dashboards.pages.explorer.links import store_in


def test_the_freud_lab_and_the_way_to_the_other_pages(visit):
    here = visit("freud")
    page = here.page
    here.sees(re.compile("− 1 goes like n−2[.]00"))
    here.expect("bₙ²", "the positive orbit", np.array(oracle.freud(4, 0, 60)[1][1:], float) ** 2)
    short = len(here.drawn("bₙ²", "start too high"))
    here.press("k", "ArrowRight", 4)
    here.until(lambda: len(here.drawn("bₙ²", "start too high")) in range(short + 5, short + 10))
    here.press(0, "ArrowLeft", 5)
    here.expect("c", "computed", [float(oracle.freud(3.5, 0, 60)[1][59]) / 59 ** (1 / 3.5)])

    page.get_by_role("link", name="Favard").click()
    here.sees("settled on 2 bands")
    page.get_by_role("link", name="The paper").click()
    here.sees("6 of 6 experiments computed")
    here.sees("2.48e-06")
    before = page.get_by_role("link", name="two bands").get_attribute("href")
    page.get_by_role("textbox", name="ξ", exact=True).fill("7")
    here.sees("xi must lie between 0 and 1")
    page.get_by_role("textbox", name="ξ", exact=True).fill("0.5")
    here.until(lambda: page.get_by_role("link", name="two bands").get_attribute("href") != before)
    state = page.get_by_role("link", name="two bands").get_attribute("href").partition("=")[2]
    assert store_in(link.decode(state)).builder.measure() == tv.two_band(0.5)


@pytest.mark.exhaustive
def test_a_slider_changes_a_plot_in_jupyterlab_offline(visit, tmp_path):
    shutil.copy(next((pages.ROOT / "notebooks").glob("1_*.ipynb")), tmp_path / "lesson.ipynb")
    settings = tmp_path / "settings" / "@jupyterlab"
    for plugin, name, values in (
        ("notebook-extension", "tracker", {"windowingMode": "none"}),
        ("apputils-extension", "notification", {"fetchNews": "false", "checkForUpdates": False}),
    ):
        (settings / plugin).mkdir(parents=True)
        (settings / plugin / f"{name}.jupyterlab-settings").write_text(json.dumps(values))
    port = pages.free_port()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command += [
        "--IdentityProvider.token=lesson",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
    ]
    folders = {f"JUPYTERLAB_{name.upper()}_DIR": str(tmp_path / name) for name in ("settings", "workspaces")}
    environment = os.environ | folders | {"JUPYTER_RUNTIME_DIR": str(tmp_path / "runtime")}
    with pages.running(command, port, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL):
        here = visit(f"http://127.0.0.1:{port}/lab/tree/lesson.ipynb?token=lesson")
        here.sees("| Idle")
        here.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        here.expect("weight, mass", "Gauss nodes", np.polynomial.legendre.leggauss(5)[0], "x")
        here.sees("Not answered yet")
        here.press("degree", "ArrowRight", 2)
        here.expect("weight, mass", "Gauss nodes", np.polynomial.legendre.leggauss(7)[0], "x")
        here.page.keyboard.press("Control+z")
        here.expect("weight, mass", "Gauss nodes", np.polynomial.legendre.leggauss(6)[0], "x")
        here.page.close()
    # In a notebook, Panel 1.9 tries its CDN for some style sheets. They were refused, and the plot changed without.
    here.faults[:] = [fault for fault in here.faults if not re.search(r"cdn\.holoviz\.org/panel/\S+\.css", fault)]

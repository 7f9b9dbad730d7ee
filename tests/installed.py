"""Checks an installed `ttrviz` command, in a folder that has wind.csv. CI runs it."""

import subprocess
import sys

import numpy as np
import pages
from playwright.sync_api import sync_playwright

if __name__ == "__main__":
    command, port = sys.argv[1], pages.free_port()
    table = subprocess.check_output(
        [command, "coeffs", "--samples", "wind.csv", "--column", "wind_speed", "-n", "3"], text=True
    )
    assert np.allclose(np.genfromtxt(table.splitlines(), delimiter=",", names=True)["b"] ** 2, [1, 2 / 3, 1 / 3])
    serve = [command, "serve", "--port", str(port)]
    with pages.running(serve, port), sync_playwright() as playwright:
        visit = pages.Visit(playwright.chromium.launch(executable_path=pages.chromium()), f"http://127.0.0.1:{port}/")
        visit.until(lambda: len(visit.drawn("bₙ", "true")) == 59)
        assert abs(visit.drawn("bₙ", "true")[-1] / (59 / 12) ** 0.25 - 1) < 1e-4
        assert not visit.faults, visit.faults

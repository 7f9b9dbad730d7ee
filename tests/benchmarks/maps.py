"""From a click on the Map tab until the coarse maps of all eight methods are painted, at N = 60.

python tests/benchmarks/maps.py
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent))

import pages

ARE_PAINTED = (
    "figures().filter(f => f.left[0].axis_label == 'alpha' && Bokeh.index.find_one(f)?.has_finished()).length == 8"
)


def seconds_to_coarse_map(browser, port, rho):
    visit = pages.Visit(browser, f"http://127.0.0.1:{port}/explorer")
    # Another rho for each visit, so that no cache answers.
    visit.enter("rho value", str(rho))
    visit.settle()
    start = time.perf_counter()
    visit.open_tab("Map")
    visit.page.wait_for_function(ARE_PAINTED, polling=100)
    seconds = time.perf_counter() - start
    visit.settle()
    visit.page.close()
    return seconds


if __name__ == "__main__":
    port = pages.free_port()
    server = pages.running(pages.serve_command(port), port, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with server, sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=pages.chromium())
        first, *later = (seconds_to_coarse_map(chromium, port, rho) for rho in (0, 1, 2, 3))
    print(f"coarse map {statistics.median(later):.1f} s (target 2), and {first:.1f} s for a server's first")

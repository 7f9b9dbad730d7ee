"""Slider to paint in the explorer, beside four plots redrawn the usual way, with pn.bind and no mathematics.

python tests/benchmarks/paint.py
"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent))

import pages

PLAIN = """
import holoviews as hv, numpy as np, panel as pn
hv.extension("bokeh")
slider, x = pn.widgets.FloatSlider(start=1, end=9, value=4), np.arange(100.0)
def plot(count, power):
    return hv.NdOverlay({k: hv.Curve((x, (k + x) ** (1 / power))) for k in range(count)}).opts(width=520, height=320)
pn.Column(slider, pn.FlexBox(*[pn.bind(plot, count, slider) for count in (2, 2, 8, 8)])).servable()
"""

# From the key press to the frame after three figures hold new numbers.
WATCH = """() => {
  const digest = f => f.renderers.map(r => Array.from(Object.values(r.data_source.data)[1] ?? []).join()).join()
  const old = new Set(figures().map(digest))
  window.painted = new Promise(resolve => addEventListener("keydown", event => {
    const timer = setInterval(() => {
      if (figures().filter(f => !old.has(digest(f))).length < 3) return
      clearInterval(timer)
      requestAnimationFrame(() => resolve(performance.now() - event.timeStamp))
    }, 10)
  }, {once: true, capture: true}))
}"""


def median_ms(browser, app):
    port = pages.free_port()
    with pages.running(pages.serve_command(port, [app]), port, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL):
        visit, times = pages.Visit(browser, f"http://127.0.0.1:{port}/{app.stem}"), []
        visit.page.wait_for_function("figures().length >= 3")
        for _ in range(9):
            visit.page.wait_for_timeout(1500)
            visit.page.evaluate(WATCH)
            visit.press(0, "ArrowRight")
            times.append(visit.page.evaluate("painted"))
        visit.page.close()
    return statistics.median(times)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        (plain := Path(folder) / "plain.py").write_text(PLAIN)
        browser = playwright.chromium.launch(executable_path=pages.chromium())
        ours, usual = (median_ms(browser, app) for app in (pages.ROOT / "apps" / "explorer.py", plain))
    print(f"slider to paint {ours:.0f} ms against {usual:.0f} ms: {usual / ours:.1f} times faster (target 4)")

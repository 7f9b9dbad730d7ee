"""The first picture, for a lone visitor and for 29 who arrive together, beside the first release in the same run.

    python tests/benchmarks/arrival.py

It takes that release from this clone's git history.
"""

import asyncio
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent))

import pages
from benchmarks.bots import Bot
from benchmarks.paint import PLAIN

RELEASE = "91fac36"
VISITORS, REPEATS = 29, 3
ARE_PAINTED = """figures().filter(f => f.renderers.some(r => r.data_source.get_length() > 10))
    .filter(f => Bokeh.index.find_one(f)?.has_finished()).length >= 3"""


@contextmanager
def served(command, port, folder):
    with pages.running(command, port, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        yield


def first_picture(browser, folder, app):
    """The median seconds until three plots are painted, with an empty browser cache and a server that has been used."""
    port, times = pages.free_port(), []
    with served(pages.serve_command(port, [app]), port, folder):
        for _ in range(1 + REPEATS):
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.add_init_script(pages.HELPERS)
            start = time.perf_counter()
            page.goto(f"http://127.0.0.1:{port}/{app.stem}", timeout=120_000)
            page.wait_for_function(ARE_PAINTED, polling=50, timeout=120_000)
            times.append(time.perf_counter() - start)
            page.wait_for_timeout(1000)
            page.close()
    return statistics.median(times[1:])


async def last_first_picture(port, count):
    async def arrive():
        bot = await Bot(port).open()
        await bot.until(lambda: bot.b is not None and not bot.status)
        return bot

    start = time.perf_counter()
    bots = await asyncio.gather(*(arrive() for _ in range(count)))
    seconds = time.perf_counter() - start
    for bot in bots:
        bot.close()
    return seconds


def class_arrival(folder):
    port = pages.free_port()
    with served([sys.executable, "-m", "ttrviz", "serve", "--port", str(port), "--num-procs", "2"], port, folder):
        # The lecturer has opened the page before the class does.
        asyncio.run(last_first_picture(port, 1))
        return asyncio.run(last_first_picture(port, VISITORS))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(scratch)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=pages.ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release, filter="data")
        (release / "plain.py").write_text(PLAIN)
        with sync_playwright() as playwright:
            chromium = playwright.chromium.launch(executable_path=pages.chromium())
            now, then = (first_picture(chromium, each, each / "apps" / "explorer.py") for each in (pages.ROOT, release))
            plain = first_picture(chromium, release, release / "plain.py")
        print(f"first picture {now:.1f} s: {now / plain:.2f} times a plain page's (target 1), ", end="")
        print(f"and {now / then:.2f} times the first release's {then:.1f} s")
        rounds = [[class_arrival(each) for each in (pages.ROOT, release)] for _ in range(REPEATS)]
        now, then = map(statistics.median, zip(*rounds))
        print(
            f"{VISITORS} visitors: {now:.1f} s, {now / then:.2f} times the first release's {then:.1f} s (target 0.33)"
        )

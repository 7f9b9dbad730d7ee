"""A class of thirty against a server that this script starts on loopback. Every loop is bounded.

    python tests/benchmarks/classroom.py [lesson] [hogs] [memory] [restart]

It exits with 1 if a visitor met an error or a wrong picture, or a target was missed.
"""

import asyncio
import random
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent))

import pages
from benchmarks.bots import Bot

import ttrviz as tv
from ttrviz.builders import PieceBuilder
from ttrviz.dashboards.pages.explorer.links import link_to
from ttrviz.dashboards.pages.explorer.store import Store

VISITORS, MOVES, PAUSE = 30, 12, 5.0
VISITS, BATCHES = 200, 5
misses = []


def report(holds, words):
    print(f"{'ok  ' if holds else 'MISS'} {words}", flush=True)
    if not holds:
        misses.append(words)


@contextmanager
def server(port):
    command = [sys.executable, "-m", "ttrviz", "serve", "--port", str(port), "--num-procs", "2"]
    with tempfile.TemporaryFile("w+") as log:
        with pages.running(command, port, stdout=subprocess.DEVNULL, stderr=log) as process:
            yield process
        log.seek(0)
        if "could not be computed" in (text := log.read()):
            report(False, f"the server logged a fault: {text[-2000:]}")


@contextmanager
def browser(port):
    with sync_playwright() as playwright:
        visit = pages.Visit(
            playwright.chromium.launch(executable_path=pages.chromium()), f"http://127.0.0.1:{port}/explorer"
        )
        visit.expect("bₙ", "true", right_picture(4))
        yield visit


def right_picture(alpha):
    return tv.reference(tv.freud(alpha), 60).b[1:]


async def seated(port, address="explorer"):
    bot = await Bot(port, address).open()
    await bot.until(lambda: bot.b is not None and not bot.status)
    return bot


async def student(bot, seed, moves, pause):
    """Values of four decimals, so that no visitor finds another's answer in a cache."""
    chance, waits = random.Random(seed), []
    await asyncio.sleep(chance.uniform(0, pause))
    for _ in range(moves):
        bot.alpha = round(chance.uniform(1, 10), 4)
        waits.append(await bot.move(bot.alpha))
        await asyncio.sleep(max(pause - waits[-1], 0))
    return waits


async def alone(port):
    bot = await seated(port)
    waits = await student(bot, "alone", 20, 0.3)
    bot.close()
    return np.median(waits), np.quantile(waits, 0.95)


def real_visitor(port, arrive_and_wait):
    with browser(port) as visit:
        arrive_and_wait()
        for _ in range(MOVES):
            visit.press(0, "ArrowRight")
            visit.page.wait_for_timeout(1e3 * PAUSE)
        visit.expect("bₙ", "true", right_picture(round(4 + 0.1 * MOVES, 1)))
        return visit.faults


async def lesson(port, process):
    median, lone = await alone(port)
    loop, arrived, begin = asyncio.get_running_loop(), asyncio.Event(), asyncio.Event()

    def arrive_and_wait():
        loop.call_soon_threadsafe(arrived.set)
        asyncio.run_coroutine_threadsafe(begin.wait(), loop).result()

    real = asyncio.create_task(asyncio.to_thread(real_visitor, port, arrive_and_wait))
    await asyncio.wait_for(arrived.wait(), 120)
    bots = await asyncio.gather(*(seated(port) for _ in range(VISITORS - 1)))
    begin.set()
    waits = np.concatenate(await asyncio.gather(*(student(bot, k, MOVES, PAUSE) for k, bot in enumerate(bots))))
    errors = [*await real, *(bot for bot in bots if bot.errors or "stale" in bot.text)]
    wrong = [bot for bot in bots if not np.allclose(bot.b, right_picture(bot.alpha), rtol=1e-13, atol=0)]
    report(not errors and not wrong, f"{VISITORS} visitors: {len(errors)} errors, {len(wrong)} wrong last pictures")
    slow = np.quantile(waits, 0.95)
    report(
        slow <= 5 * lone,
        f"95th percentile of the wait {1e3 * slow:.0f} ms: {slow / lone:.1f} times a lone visitor's (target 5), "
        f"and {slow / median:.1f} times that visitor's median of {1e3 * median:.0f} ms",
    )
    for bot in bots:
        bot.close()


async def hogs(port, process):
    _, lone = await alone(port)
    hopeless = Store(n=200, bits=512)
    hopeless.builder.pieces = [PieceBuilder(kind="formula", formula="2 + sin(1/x)", lo=0, hi=1)]
    for name, store in (("the largest job", Store(n=500, bits=512)), ("a hopeless formula", hopeless)):
        # Six others, so that some share the hog's process.
        others = [await seated(port) for _ in range(6)]
        hog = await Bot(port, link_to(store)).open()
        await hog.until(lambda hog=hog: hog.status)
        waits = np.concatenate(
            await asyncio.gather(*(student(bot, f"{name}{k}", 8, 2.0) for k, bot in enumerate(others)))
        )
        report(
            waits.max() < 2,
            f"beside {name}, the longest wait is {waits.max():.2f} s: {waits.max() / lone:.1f} times a lone visitor's",
        )
        await hog.until(lambda hog=hog: "Stopped" in hog.text)
        for bot in others:
            await bot.until(lambda bot=bot: bot.is_idle)
        before = cpu_seconds(process)
        await asyncio.sleep(2)
        report(
            cpu_seconds(process) - before < 1,
            f"it stops with a message, and the server then idles ({cpu_seconds(process) - before:.2f} s in 2)",
        )
        for bot in (hog, *others):
            bot.close()


def workers(process):
    return psutil.Process(process.pid).children()


def cpu_seconds(process):
    return sum(sum(each.cpu_times()[:2]) for each in workers(process))


async def memory(port, process):
    async def visit(seed):
        bot = await seated(port)
        await student(bot, seed, 1, 0)
        bot.close()

    sizes = []
    for batch in range(BATCHES):
        for first in range(0, VISITS // BATCHES, 4):
            await asyncio.gather(*(visit(f"{batch} {first + k}") for k in range(4)))
        sizes.append(sum(each.memory_info().rss for each in workers(process)) / 1e6)
    figures = ", ".join(f"{size:.0f}" for size in sizes)
    report(sizes[-1] < 1.1 * sizes[-3], f"memory after each {VISITS // BATCHES} visits: {figures} MB")


def restart():
    port = pages.free_port()
    with sync_playwright() as playwright:
        with server(port):
            visit = pages.Visit(
                playwright.chromium.launch(executable_path=pages.chromium()), f"http://127.0.0.1:{port}/explorer"
            )
            visit.expect("bₙ", "true", right_picture(4))
            before = visit.page.url
            visit.press(0, "End")
            visit.expect("bₙ", "true", right_picture(12))
            visit.page.wait_for_timeout(1000)
        visit.sees("There is no connection")
        with server(port):
            visit.no_longer_sees("There is no connection")
            visit.expect("bₙ", "true", right_picture(12))
            report(visit.page.url != before, "after a restart, the page comes back to its view")


if __name__ == "__main__":
    chosen = sys.argv[1:]
    for part in (lesson, hogs, memory, restart):
        if chosen and part.__name__ not in chosen:
            continue
        if part is restart:
            restart()
        else:
            with server(port := pages.free_port()) as process:
                asyncio.run(part(port, process))
    sys.exit(bool(misses))

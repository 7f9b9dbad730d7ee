import contextvars
import threading

from ttrviz.core.caches import cached, cached_property, cold_start


def counting_cache(entries):
    calls = []

    @cached(entries)
    def square(x):
        calls.append(x)
        return x * x

    return square, calls


def test_a_cache_keeps_only_its_latest_results():
    square, calls = counting_cache(2)
    assert [square(x) for x in (1, 2, 1, 3, 1, 2)] == [1, 4, 1, 9, 1, 4]
    assert calls == [1, 2, 3, 2]


def test_a_cold_start_computes_again_once_and_empties_nothing():
    square, calls = counting_cache(2)
    square(1)
    with cold_start():
        for x in (1, 1, 2, 3):
            square(x)
        contextvars.Context().run(square, 1)  # As another thread would.
    square(1)
    assert calls == [1, 1, 2, 3]


def test_a_property_that_waits_in_one_thread_holds_up_no_other_instance():
    started, other_is_done = threading.Event(), threading.Event()

    class Slow:
        def __init__(self, waits):
            self.waits = waits

        @cached_property
        def value(self):
            started.set()
            return [other_is_done.wait(10) if self.waits else None]

    waiting = Slow(waits=True)
    thread = threading.Thread(target=lambda: waiting.value)
    thread.start()
    started.wait()
    assert Slow(waits=False).value == [None]
    other_is_done.set()
    thread.join()
    assert waiting.value == [True]
    assert waiting.value is waiting.value

import contextvars

from ttrviz.core.caches import cached, cold_start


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

import pytest
from jupyter_client.manager import run_kernel

PLOT = "tv.plots.weights(tv.jacobi(), 3)"


def copies_of_the_scripts(kernel, code):
    """How many the output of this code holds."""
    outputs = []
    assert kernel.execute_interactive(code, output_hook=outputs.append, timeout=120)["content"]["status"] == "ok"
    return sum(len(str(output["content"])) > 2_000_000 for output in outputs)


@pytest.mark.exhaustive
@pytest.mark.parametrize("is_inspected_first", [False, True])
def test_the_first_plot_carries_the_scripts_whenever_it_is_run_and_no_later_one_does(is_inspected_first):
    with run_kernel() as kernel:
        assert copies_of_the_scripts(kernel, "import ttrviz as tv") == 0
        if is_inspected_first:
            assert kernel.inspect("tv.plots.weights", reply=True, timeout=120)["content"]["found"]
        cells = [f"first = {PLOT}", f"second = {PLOT}", f"first = {PLOT}", f"tv.live(lambda: {PLOT})"]
        assert [copies_of_the_scripts(kernel, code) for code in cells] == [1, 0, 1, 0]

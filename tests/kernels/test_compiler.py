"""The cache and the notice, tried on a small kernel in a copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest
from pages import ROOT

KERNEL = """
from ttrviz.kernels.compiler import INDEX, kernel
from ttrviz.kernels.layout import LANES

@kernel(INDEX)
def lanes_and(more):
    return LANES + more
"""
USE = """
import sys
sys.stderr.isatty = lambda: sys.argv[1] == "terminal"
from ttrviz.kernels.small import lanes_and
print(lanes_and(1), len(lanes_and.stats.cache_hits))
"""


@pytest.fixture
def kernels(tmp_path):
    folder = tmp_path / "ttrviz" / "kernels"
    shutil.copytree(ROOT / "ttrviz" / "kernels", folder, ignore=shutil.ignore_patterns("__pycache__"))
    (folder.parent / "__init__.py").touch()
    (folder / "small.py").write_text(KERNEL)
    return folder


def use(kernels, where="terminal"):
    """The kernel's result, whether it came from the cache, and whether the user was told of a wait."""
    root = kernels.parent.parent
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(root / "home"))
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | home
    done = subprocess.run(
        [sys.executable, "-B", "-c", USE, where], cwd=root, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    result, hits = map(int, done.stdout.split())
    return result, bool(hits), "compiling" in done.stderr


def test_a_kernel_is_compiled_once_and_again_when_a_file_that_it_uses_changes(kernels):
    assert use(kernels) == (41, False, True)
    assert use(kernels) == (41, True, False)
    with (kernels / "layout.py").open("a") as layout:
        layout.write("LANES = 50")
    assert use(kernels, "pipe") == (51, False, False)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damaged",
    [
        pytest.param(lambda content: b"", id="empty"),
        pytest.param(lambda content: content[: len(content) // 2], id="truncated"),
        pytest.param(lambda content: bytes(len(content)), id="zeros", marks=pytest.mark.exhaustive),
    ],
)
def test_a_damaged_file_in_the_cache_is_replaced(kernels, ending, damaged):
    use(kernels)
    (file,) = kernels.rglob(f"*.{ending}")
    file.write_bytes(damaged(file.read_bytes()))
    assert use(kernels) == (41, False, True)
    assert use(kernels) == (41, True, False)


def test_a_folder_that_cannot_be_written_to_still_has_a_cache(kernels):
    # A file in the folder's place stops even an administrator from writing there.
    (kernels / "__pycache__").touch()
    assert use(kernels) == (41, False, True)
    assert use(kernels) == (41, True, False)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not read its cache folder from the environment.")
def test_with_nowhere_to_write_a_kernel_still_runs(kernels):
    (kernels / "__pycache__").touch()
    (kernels.parent.parent / "home").touch()
    assert use(kernels) == (41, False, True)


def test_importing_the_package_and_building_a_measure_load_no_compiler():
    script = "import sys, ttrviz as tv; tv.freud() + tv.masses([1]); assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_user_may_turn_numba_off_for_their_own_code():
    script = (
        "import ttrviz as tv, numba\n"
        "assert abs(tv.gauss(tv.weight('1 + x^2', -1, 1), 2).nodes[1] ** 2 - 0.4) < 1e-15\n"
        "assert numba.njit(own := lambda: 1) is own"
    )
    subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})


def test_no_source_uses_a_type_that_differs_between_machines():
    words = ("longdouble", "float128", "float96")
    assert not [path for path in (ROOT / "ttrviz").rglob("*.py") if any(map(path.read_text("utf-8").count, words))]

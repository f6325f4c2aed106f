"""The cache of compiled code never stops a run, and never serves old code."""

import os
import subprocess
import sys

import pytest

MAIN = """
from optimizer.compiled import outer, saying_if_it_compiles
from part import factor

@outer
def scale(x):
    return factor() * x

with saying_if_it_compiles("a toy"):
    print(scale(7))
"""
PART = "from optimizer.compiled import inner\n\n@inner\ndef factor():\n    return {}\n"


@pytest.fixture
def run(tmp_path):
    def run():
        environment = os.environ | {
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        done = subprocess.run(
            [sys.executable, tmp_path / "main.py"],
            capture_output=True,
            text=True,
            env=environment,
            check=True,
        )
        return int(done.stdout), "Compiling a toy" in done.stderr

    (tmp_path / "main.py").write_text(MAIN)
    (tmp_path / "part.py").write_text(PART.format(2))
    assert run() == (14, True)
    return run


def test_a_damaged_cache_is_compiled_again_and_mended(run, tmp_path):
    for suffix, share in ("nbi", 0), ("nbc", 0.5):
        (file,) = tmp_path.rglob(f"*.{suffix}")
        os.truncate(file, int(file.stat().st_size * share))
        assert run() == (14, True)
    assert run() == (14, False)


def test_a_change_in_another_file_is_noticed(run, tmp_path):
    (tmp_path / "part.py").write_text(PART.format(3))
    assert run() == (21, True)

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numba import config

import railfront
from railfront.jit import IntArray, Rng, Struct, below, kernel, records, shuffle, uniform
from railfront.jit import fingerprint as fingerprints


class Counter(Struct):
    rng: Rng
    grid: IntArray
    total: float = 0.0
    seen: bool = False

    @kernel
    def add(self, row):
        for value in self.grid[row]:
            self.total += value
        self.grid[row, 0] = -1
        self.seen = True


@kernel
def add_all(counter):
    for row in range(len(counter.grid)):
        counter.add(row)


def test_kernels_and_python_share_a_structs_fields():
    counter = Counter(rng=Rng(), grid=np.arange(6).reshape(2, 3))
    add_all(counter)
    assert (counter.total, counter.seen, counter.grid[:, 0].tolist()) == (15, True, [-1, -1])
    counter.grid, counter.total = np.ones((3, 4), np.int64), 0.5
    add_all(counter)
    assert counter.total == 12.5


@kernel
def stir(rows, grid, alias, at):
    """Each kind of access that is lowered by our own code, with the same memory under two names."""
    rows[at] = rows[0]
    rows[at].small += 1
    rows[0].flag = not rows[at].flag
    before = grid[at, -1]
    alias[at, grid.shape[1] - 1] = before + 5
    rows[at].amount = max(grid[at, -1], rows[0].amount, 2.5) + min(rows[-1].small, 300) + int(-1.5) + int(rows[0].flag)
    return grid[at, -1] - before, rows[at].small // -2, rows[at].small ** 2


@pytest.mark.parametrize("at", [0, 1, -1, -3])
def test_a_kernel_reads_and_writes_as_plain_python_does(at):
    def outcome(function):
        rows = records(
            np.dtype([("flag", "?"), ("small", "i2"), ("amount", "f8")]), [(0, 7, 0.5), (1, 8, 9), (1, 9, 20)]
        )
        grid = np.arange(6, dtype=np.int32).reshape(3, 2)
        return function(rows, grid, grid, at), rows.tolist(), grid.tolist()

    assert outcome(stir) == outcome(getattr(stir, "py_func", stir))


def test_a_missing_field_is_refused():
    with pytest.raises(TypeError, match="grid"):
        Counter(rng=Rng())


@pytest.mark.skipif(config.DISABLE_JIT, reason="without the JIT a struct is a plain object")
@pytest.mark.parametrize("grid", [np.ones((2, 2)), np.ones(2, np.int64), np.ones((4, 4), np.int64)[:, ::2]])
def test_an_array_that_a_kernel_would_misread_is_refused(grid):
    counter = Counter(rng=Rng(), grid=np.ones((2, 2), np.int64))
    with pytest.raises(TypeError, match="grid"):
        counter.grid = grid


def test_draws_are_even_and_replay_from_the_state():
    rng = Rng().reseed(np.random.default_rng(0))
    state, draws = rng.state, [below(rng, 4) for _ in range(4000)]
    assert np.bincount(draws) == pytest.approx([1000] * 4, abs=100)
    assert np.mean([uniform(rng) for _ in range(4000)]) == pytest.approx(0.5, abs=0.02)
    rng.state = state
    assert [below(rng, 4) for _ in range(4000)] == draws


def test_shuffle_keeps_to_its_range():
    items = np.arange(20)
    shuffle(Rng().reseed(np.random.default_rng(0)), items, 5, 15)
    assert sorted(items) == list(range(20)) != items.tolist()
    assert [*items[:5], *items[15:]] == [*range(5), *range(15, 20)]


@pytest.mark.parametrize("name", ["junction-peak-40", "passing-loops-10"])
def test_kernels_find_the_same_plan_as_plain_python(name, tmp_path):
    """Plain Python also refuses an index out of bounds, which compiled code would read."""
    command = [sys.executable, "-m", "railfront", "solve", name, "--iterations", "40", "--workers", "1"]
    subprocess.run([*command, "--out", tmp_path / "plan.json"], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
    compiled = railfront.solve(railfront.read(name), iterations=40, workers=1).plan
    assert replace(railfront.read(tmp_path / "plan.json"), search=None) == replace(compiled, search=None)


def test_an_edit_to_an_indirect_import_changes_the_fingerprint(tmp_path):
    def fingerprint(folder, constant, bystander):
        (tmp_path / folder).mkdir()
        sources = {"top": "from .mid import f", "mid": "from . import low", "low": constant, "other": bystander}
        for name, text in sources.items():
            (tmp_path / folder / f"{name}.py").write_text(text)
        return fingerprints.fingerprint(str(tmp_path / folder / "top.py"))

    assert fingerprint("a", "X = 1", "") == fingerprint("b", "X = 1", "Y = 1") != fingerprint("c", "X = 2", "")

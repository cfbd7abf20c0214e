"""Numbers as text, against Python's own."""

import io

import numpy as np
import pytest

from minsurf._writers.text import write_rows

RANDOM = np.random.default_rng(0)


def written(rows):
    file = io.BytesIO()
    write_rows(file, "v %r, %r\n", rows)
    return file.getvalue().decode()


@pytest.mark.parametrize(
    "rows",
    [
        RANDOM.integers(-(10**9), 10**9, (50, 2)) // 10 ** RANDOM.integers(0, 10, (50, 2)),
        np.array([[0, 10], [100, 2**31 - 1]], np.int32),
        np.array([[0.0, -0.0], [10, -0.05], [999999.999999999, 100.001]]),
        RANDOM.normal(size=(50, 2)).round(3),
        RANDOM.normal(size=(50, 2)),
        np.array([[1e300, 1e-300], [np.inf, 1]]),
    ],
)
def test_the_text_is_pythons(rows):
    assert written(rows) == "".join(f"v {a!r}, {b!r}\n" for a, b in rows.tolist())


def test_short_decimals_of_every_size_come_back_exactly():
    rows = (RANDOM.uniform(-1, 1, (30_000, 2)) * 10 ** RANDOM.uniform(-9, 6, (30_000, 2))).round(9)
    np.testing.assert_array_equal(
        np.loadtxt(io.StringIO(written(rows).replace("v", "")), delimiter=","), rows
    )

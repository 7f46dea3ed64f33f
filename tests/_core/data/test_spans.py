"""Span arithmetic against boolean masks."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_pac_bursts._core.data import spans as sp


@pytest.mark.parametrize("seed", range(20))
def test_operations_agree_with_masks(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.random((2, 60)) < rng.random((2, 1)) ** 0.5 * (seed > 0)
    first, second = sp.from_mask(a), sp.from_mask(b)
    assert_array_equal(sp.to_mask(first, 60), a)
    assert_array_equal(sp.to_mask(sp.intersect(first, second), 60), a & b)
    assert_array_equal(sp.to_mask(sp.subtract(first, second), 60), a & ~b)
    assert_array_equal(sp.to_mask(sp.merge(np.vstack([first, second])), 60), a | b)
    assert_array_equal(sp.count_before(first, np.arange(61)), np.r_[0, a.cumsum()])
    assert_array_equal(sp.packed_mask(first, second), b[a])
    starts = np.arange(58)
    inside = [a[start : start + 3].all() for start in starts]
    assert_array_equal(sp.locate(first, starts, starts + 3) >= 0, inside)


def test_a_cut_of_no_length_stays_a_seam():
    split = sp.subtract(sp.as_spans([0, 10]), [[4, 4]])
    assert split.tolist() == [[0, 4], [4, 10]]
    assert sp.intersect(split, sp.as_spans([2, 8])).tolist() == [[2, 4], [4, 8]]
    assert sp.shrink(split, 2).tolist() == [[6, 8]]

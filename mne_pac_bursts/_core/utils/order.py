"""An order of conditions that does not depend on who is listed first."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


def merge_orders(orders: Iterable[Iterable[Any]]) -> list[Any]:
    """Return all names, each before those that most of the lists put after it.

    Names that the lists leave undecided go by the alphabet, or by size if they are numbers.
    """
    lists = [list(dict.fromkeys(order)) for order in orders]
    votes = Counter(pair for own in lists for pair in itertools.combinations(own, 2))
    names = set(itertools.chain(*lists))
    try:
        left = sorted(names)
    except TypeError:  # numbers mixed with text
        left = sorted(names, key=str)
    merged = []
    while left:
        n_before = [sum(votes[b, a] > votes[a, b] for b in left) for a in left]
        merged.append(left.pop(n_before.index(min(n_before))))
    return merged


def order_of(table: DataFrame, column: str, subject: str) -> list[Any]:
    """Return a column's values: as its ordered categories, or as most subjects have them."""
    levels = table[column]
    if getattr(levels.dtype, "ordered", False):
        return list(levels.dropna().drop_duplicates().sort_values())
    by_subject: dict[Any, list[Any]] = {}
    for name, level, is_known in zip(
        table[subject], levels, levels.notna(), strict=True
    ):
        if is_known:
            by_subject.setdefault(name, []).append(level)
    return merge_orders(by_subject.values())

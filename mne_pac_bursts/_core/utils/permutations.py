"""The check of a number of permutations, before any is drawn."""

from typing import Any

from .checks import check_alpha, check_count
from .resources import check_fits_in_memory

# MNE keeps every order as an array of its own, which has this much overhead.
_BYTES_PER_ARRAY = 128


def check_permutations(
    n_permutations: Any, alpha: Any, n_observations: int, n_possible: int | None = None
) -> None:
    """Raise if there are too few to reach alpha, or too many to hold.

    A test that stops at all the ``n_possible`` orders never needs to hold more.
    """
    n_orders = check_count("n_permutations", n_permutations, 1)
    if 1 / n_orders > check_alpha(alpha):
        raise ValueError(
            f"n_permutations={n_orders} can never reach alpha={alpha:g}. Use more."
        )
    check_fits_in_memory(
        min(n_orders, n_possible or n_orders) * (_BYTES_PER_ARRAY + 8 * n_observations),
        f"Lower n_permutations={n_orders}: 10,000 are plenty for alpha=0.05.",
    )

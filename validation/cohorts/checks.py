"""Reads one test from a group's table."""

import numpy as np
import pandas as pd


def one(table, **labels):
    (row,) = table.loc[
        (table[list(labels)] == pd.Series(labels)).all(axis=1)
    ].itertuples()
    return row


def effect(row, sign):
    """Return whether a test shows an effect of this sign, or none for 0; and its figures."""
    pvalue = row.pvalue_corrected
    holds = pvalue > 0.05 if sign == 0 else pvalue <= 0.05 and np.sign(row.mean) == sign
    return holds, f"mean {row.mean:.3g}, p = {pvalue:.2g}"

"""Finds every p-value in a result, wherever it lies."""

import dataclasses
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from mne_pac_bursts.recipes import GroupResult
from mne_pac_bursts.stats import ClusterResult

PVALUE = re.compile(r"p_?val|^p$|^p_|_p$", re.IGNORECASE)
# These columns follow from the data, or name a person, so they cannot name a test.
_NO_LABELS = {"test", "paper_test", "correction", "response", "subject", "participant"}
_COUNTS = re.compile(r"^(n|df|n_rows|n_first|n_second|df_error|.*statistic)$")


def find_pvalues(result):
    """Return the p-values in a result, by their kind and their name within that kind.

    A kind is a column of a table, or an attribute of the objects in one dictionary.
    """
    found = {}
    for kind, name, values in _walk(result, (), isinstance(result, GroupResult), set()):
        values = np.asarray(values, float).ravel()
        found[kind, name] = np.r_[
            found.get((kind, name), []), values[~np.isnan(values)]
        ]
    return found


def _walk(item, path, is_group, parents):
    if id(item) in parents:
        return
    if isinstance(item, pd.DataFrame):
        # This table lists the clusters of the tests, which are counted a test at a time.
        if not (is_group and path == ("tables", "clusters")):
            yield from _walk_table(item, "/".join(path), is_group)
        return
    for name, part in _parts(item):
        if PVALUE.search(name) and _is_numeric(part):
            if isinstance(item, ClusterResult) and name == "pvalues":
                part = part.min(initial=1)  # a test errs if any of its clusters does
            yield f"{'/'.join(path[:1])}: {name}", "/".join(path[1:]), part
        else:
            yield from _walk(part, (*path, name), is_group, parents | {id(item)})


def _parts(item):
    """Yield the names and values of whatever an object holds."""
    if isinstance(item, Mapping):
        yield from ((str(key), value) for key, value in item.items())
    elif hasattr(item, "_asdict"):
        yield from item._asdict().items()
    elif isinstance(item, list | tuple):
        yield from (("*", value) for value in item)
    elif dataclasses.is_dataclass(item) or type(item).__module__.startswith("mne_pac_"):
        stored = getattr(item, "__dict__", {})
        skipped = ("info", "options", "params", "figures")
        yield from (pair for pair in stored.items() if pair[0] not in skipped)
        for name in dir(type(item)):
            if PVALUE.search(name) and name not in stored and not name.startswith("_"):
                yield from _computed(item, name)


def _computed(item, name):
    """Yield what a property or a method gives, unless this result has no such test."""
    try:
        value = getattr(item, name)
        if (
            name == "get_pvalues"
        ):  # corrected over cells, so any significant one is an error
            has_families = (
                "family" in value.__kwdefaults__ if value.__kwdefaults__ else False
            )
            value = np.fmin.reduce(
                value(family="all") if has_families else value(), None
            )
        elif callable(value):
            value = value()
    except ValueError:
        return
    yield name, value


def _is_numeric(value):
    is_plain = isinstance(
        value, float | list | tuple | np.ndarray | np.floating | pd.Series
    )
    return is_plain and np.asarray(value).dtype.kind == "f"


def _walk_table(table, path, is_group):
    columns = [name for name in table if PVALUE.search(str(name))]
    if not columns or not len(table):
        return
    labels = _label_columns(table, columns[0], is_group and "subject" not in table)
    values = table[columns].apply(pd.to_numeric).to_numpy(float)
    names = np.array(
        [
            ", ".join(
                cell if isinstance(cell, str) else f"{column}={cell}"
                for column, cell in zip(labels, row, strict=True)
            )
            for row in table[labels].to_numpy(object)
        ]
    )
    for name in dict.fromkeys(names.tolist()):
        for column, own in zip(columns, values[names == name].T, strict=True):
            yield f"{path}: {column}", name, own


def _label_columns(table, first_pvalue, each_row):
    """Return the columns that say which test a row holds.

    These are the columns of text, and for ``each_row`` as many columns of round numbers,
    such as a percentile, as it takes to tell the rows apart.
    """
    before = table.columns[: table.columns.get_loc(first_pvalue)]
    labels = [
        name
        for name in before
        if name not in _NO_LABELS and not pd.api.types.is_numeric_dtype(table[name])
    ]

    def n_distinct(names):
        return len(table[names].drop_duplicates()) if names else 1

    for name in table.select_dtypes("number") if each_row else ():
        if n_distinct(labels) == len(table):
            break
        numbers = table[name].dropna()
        if (
            not (PVALUE.search(name) or _COUNTS.match(name))
            and np.allclose(numbers, numbers.round(2), rtol=0, atol=1e-12)
            and n_distinct([*labels, name]) > n_distinct(labels)
        ):
            labels.append(name)
    return labels

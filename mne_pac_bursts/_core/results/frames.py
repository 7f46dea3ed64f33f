"""DataFrames as plain values and arrays, for storage that keeps their types."""

import datetime
from typing import Any

import numpy as np

from ..utils.messages import warn


def frame_to_plain(frame: Any) -> dict[str, Any]:
    """Describe a DataFrame by lists, dicts and numeric arrays alone."""
    return {
        "index": _index_to_plain(frame.index),
        "names": _index_to_plain(frame.columns),
        "columns": [_column_to_plain(column) for _, column in frame.items()],
    }


def frame_from_plain(plain: dict[str, Any]) -> Any:
    """Undo ``frame_to_plain``."""
    import pandas as pd

    index = _index_from_plain(plain["index"])
    columns = dict(enumerate(map(_column_from_plain, plain["columns"])))
    frame = pd.DataFrame(columns, index=range(len(index)))
    frame.index, frame.columns = index, _index_from_plain(plain["names"])
    return frame


def _index_to_plain(index: Any) -> list[Any]:
    return [
        [name, _column_to_plain(index.get_level_values(level).to_series())]
        for level, name in enumerate(index.names)
    ]


def _index_from_plain(plain: list[Any]) -> Any:
    import pandas as pd

    columns = [(name, _column_from_plain(column)) for name, column in plain]
    levels = [
        pd.Index(column, name=name, dtype=column.dtype) for name, column in columns
    ]
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def _column_to_plain(column: Any) -> dict[str, Any]:
    import pandas as pd

    if isinstance(column.dtype, pd.CategoricalDtype):
        return {
            "codes": column.cat.codes.to_numpy(),
            "categories": _index_to_plain(column.cat.categories),
            "ordered": column.cat.ordered,
        }
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biufc":
        return {"numbers": column.to_numpy()}
    unknown: set[str] = set()
    cells = [_cell_to_plain(cell, unknown) for cell in column.astype(object)]
    if unknown:
        warn(
            f"The table's column {column.name!r} holds {' and '.join(sorted(unknown))} "
            "objects, which were saved as text."
        )
    return {"cells": cells, "dtype": "object" if unknown else str(column.dtype)}


def _column_from_plain(plain: dict[str, Any]) -> Any:
    import pandas as pd

    if "numbers" in plain:
        return pd.Series(plain["numbers"])
    if "codes" in plain:
        categories = _index_from_plain(plain["categories"])
        return pd.Series(
            pd.Categorical.from_codes(plain["codes"], categories, plain["ordered"])
        )
    cells = pd.Series(list(map(_cell_from_plain, plain["cells"])), dtype=object)
    # pandas 2 has no "str" type, and would turn missing values into the text "nan".
    if plain["dtype"] == "str" and pd.Series([""]).dtype == object:
        return cells
    return cells.astype(plain["dtype"])


def _cell_to_plain(cell: Any, unknown: set[str]) -> list[Any]:
    """Return a cell's kind and content, and note the types that must become text."""
    import pandas as pd

    if cell is pd.NA or cell is pd.NaT:
        return ["NA" if cell is pd.NA else "NaT", None]
    if isinstance(cell, datetime.datetime | np.datetime64):
        return ["time", pd.Timestamp(cell).isoformat()]
    if isinstance(cell, datetime.date):
        return ["date", cell.isoformat()]
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        return ["nanoseconds", pd.Timedelta(cell).value]
    if isinstance(cell, pd.Interval):
        ends = [_cell_to_plain(end, unknown) for end in (cell.left, cell.right)]
        return ["interval", [*ends, cell.closed]]
    if isinstance(cell, list | tuple):
        items = [_cell_to_plain(item, unknown) for item in cell]
        return ["list" if isinstance(cell, list) else "tuple", items]
    if isinstance(cell, np.ndarray | np.generic) and cell.dtype.kind in "biuf":
        return ["plain", cell]
    if cell is None or isinstance(cell, str | int | float):
        return ["plain", cell]
    unknown.add(type(cell).__name__)
    return ["plain", str(cell)]


def _cell_from_plain(plain: list[Any]) -> Any:
    import pandas as pd

    kind, content = plain
    if kind in ("NA", "NaT"):
        return getattr(pd, kind)
    if kind in ("list", "tuple"):
        return (list if kind == "list" else tuple)(map(_cell_from_plain, content))
    if kind == "interval":
        return pd.Interval(*map(_cell_from_plain, content[:2]), closed=content[2])
    readers = {
        "time": pd.Timestamp,
        "date": datetime.date.fromisoformat,
        "nanoseconds": pd.Timedelta,
    }
    return content if kind == "plain" else readers[kind](content)

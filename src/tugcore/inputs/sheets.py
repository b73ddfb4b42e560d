"""The one way in for users' tables: text files, workbooks and DataFrames, as sheets of cells."""

from os import PathLike
from pathlib import Path
from typing import Any

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.inputs.binaries import refuse_binary
from tugcore.inputs.cells import Row, Sheet, cell_text
from tugcore.inputs.delimited import IsKnown, separator_of, split_rows
from tugcore.inputs.text import ZIP, encoding_of, read_bytes, table_text

WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")  # how their files begin
A_DATA_FRAME = "the DataFrame"


def read_sheets(source: Any, is_known: IsKnown, account: Account) -> list[Sheet]:
    """`is_known` says whether the reader knows a cell's text, which settles the separator."""
    if hasattr(source, "itertuples"):
        return [_of_frame(source)]
    if not isinstance(source, str | PathLike):
        raise InputError(f"a table must be a file name or a DataFrame, not {type(source).__name__}")
    path = Path(source)
    return sheets_in(str(path), read_bytes(path), is_known, account)


def sheets_in(source: str, data: bytes, is_known: IsKnown, account: Account) -> list[Sheet]:
    if data.startswith(WORKBOOKS):
        from tugcore.inputs.workbooks import read_workbook  # slow to import

        return read_workbook(source, data, account)
    text = text_in(source, data, account)
    return [Sheet(source).fill(split_rows(source, text, separator_of(text, is_known)))]


def text_in(source: str, data: bytes, account: Account) -> str:
    refuse_binary(source, data)
    encoding = encoding_of(data)
    if encoding == "cp1251":
        account.warn(f"{source}: read as Windows-1251; if its names look wrong, save it as UTF-8")
    return table_text(data, encoding)


def _of_frame(frame: Any) -> Sheet:
    """The frame as a spreadsheet would show it. An index without a name or words is dropped."""
    index = frame.index
    if any(index.names) or index.nlevels > 1 or index.dtype.kind not in "iu":
        frame = frame.reset_index(names=[name or "" for name in index.names], allow_duplicates=True)
    headings = [
        ["" if str(name).startswith("Unnamed: ") else name for name in names]
        for names in map(frame.columns.get_level_values, range(frame.columns.nlevels))
    ]
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    numbered = enumerate([*headings, *body], start=1)
    return Sheet(A_DATA_FRAME).fill(Row(k, list(map(cell_text, row))) for k, row in numbered)

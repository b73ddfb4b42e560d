"""Files that are no table, known by how they begin. None of them is ever opened."""

import re
from collections.abc import Collection

from tugcore.errors import InputError
from tugcore.inputs.text import decode

JSON = rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*"|\[\s*[\[{])'
_FROM_PYTHON = "in Python, save its table with to_csv"
_TRACK_IT = "track it first, as with TrackMate or KymoButler, and export the tracks"
_UNPACK = "unpack it, and name the files in it"
_FROM_PRISM = "in Prism, choose File > Export, as CSV"
_COPY = "copy its table into a spreadsheet"
# A pattern for the first bytes, what the file then is, and how to get a table from it.
_SIGNATURES = (
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never opened", _FROM_PYTHON),
    (rb"\x93NUMPY", "a NumPy array", _FROM_PYTHON),
    (rb"PAR1\x15", "a Parquet file", _FROM_PYTHON),
    (rb"ARROW1|FEA1", "a Feather file", _FROM_PYTHON),
    (rb"\x89HDF", "an HDF5 or Imaris file", "export its tracks or statistics as CSV"),
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file", "save it again with '-v7', or use writetable"),
    (rb"MATLAB 5", "a MATLAB file", "in MATLAB, save its table with writetable"),
    (rb"SQLite format", "an SQLite database", "export its table as CSV"),
    (rb"RD[XA]\d\n|X\n\0\0", "an R data file", "in R, save its table with write.csv"),
    (rb"PCFFGRA|(?s:.{0,200})<GraphPadPrismFile", "a Prism project", _FROM_PRISM),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF image", _TRACK_IT),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", _TRACK_IT),
    (rb"\xda\xce\xbe\x0a|ZISRAWFILE|\x70\0\0\0.{4}\x2a", "a microscope's image", _TRACK_IT),
    (rb"RIFF|(?s:.{4})ftyp", "a movie", _TRACK_IT),
    (rb"Iout", "an ImageJ ROI, which holds a track", "list it under tracks"),
    (JSON, "a JSON file", "export its table as CSV"),
    (rb"%PDF", "a PDF", _COPY),
    (rb"\{\\rtf", "a rich text file", "save it as plain text"),
    (rb"BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|(?s:.{257})ustar", "an archive", _UNPACK),
)
# Likewise for zip files, by the name of a file in them.
_PARTS = (
    (r"^word/", "a Word document", _COPY),
    (r"workbook\.bin$|\.iwa$", "an .xlsb or Numbers workbook", "save it as .xlsx or .csv"),
    (r"^document\.json$", "a Prism project", _FROM_PRISM),
    (r"\.npy$", "a NumPy archive", _FROM_PYTHON),
    (r"\.roi$", "a set of ImageJ ROIs, which holds tracks", "list it under tracks"),
)
_BYTES_TO_JUDGE = 2048
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_MOST_CONTROL = 0.02  # of the letters of a text; random bytes have 8 %


def refuse_binary(source: str, data: bytes) -> None:
    """Say what a file is, unless it is text."""
    start = data[:_BYTES_TO_JUDGE]
    for signature, what, mend in _SIGNATURES:
        if re.match(signature, start):
            raise InputError(f"{source}: is {what}; {mend}")
    text = decode(start)
    if len(_CONTROL.findall(text)) > 1 + _MOST_CONTROL * len(text):
        raise InputError(f"{source}: is a binary file of an unknown kind; export it as CSV")


def foreign_zip(source: str, names: Collection[str]) -> InputError:
    """The refusal of a zip file that is no workbook."""
    for part, what, mend in _PARTS:
        if any(re.search(part, name) for name in names):
            return InputError(f"{source}: is {what}; {mend}")
    return InputError(f"{source}: is a zip archive; {_UNPACK}")

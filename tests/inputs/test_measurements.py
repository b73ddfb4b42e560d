import openpyxl
import pytest

from tugcore import InputError, read_measurements
from tugcore.inputs.columns import read_sweep_points, read_unbinding_table
from tugcore.units import read_number

CLEAN = (
    "condition,quantity,value,error,unit\n"
    "wt,run_length_plus,0.84,0.05,µm\n"
    "wt,long_run_velocity_minus,0.47,,µm/s\n"
)
EXPECTED = {"wt": {"run_length_plus": (0.84, 0.05), "long_run_velocity_minus": (0.47, None)}}


def read(tmp_path, content, encoding="utf-8", reader=read_measurements):
    path = tmp_path / "data.csv"
    path.write_bytes(content.encode(encoding))
    return reader(path)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252", "mac_roman"]
)
def test_encodings(tmp_path, encoding):
    assert read(tmp_path, CLEAN.replace("\n", "\r\n"), encoding) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",checked\n").replace("condition", "Fly line") + "# the end, at last\n",
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Droplets, March\n,,,,\n\n" + CLEAN.replace("\n", ",,\n\n"),
        CLEAN.upper().replace("WT", "wt", 1),
        CLEAN + "wt,stall_force_plus,-,,pN\nwt,stall_force_minus,N/A,,\n",
        CLEAN.replace("0.84,0.05", "0.84 ± 0.05,").replace("0.47", "−0.47"),
        CLEAN.replace("0.84,0.05,µm", "840 +/- 50 nm,,").replace("0.47,,µm/s", "470,,nm s⁻¹"),
        CLEAN.replace("wt,long_run_velocity_minus", ", Minus long-run velocity "),
        "Condition,Quantity,Direction,Mean,SEM,Notes\n"
        "wt,Run length (nm),+,840,50,x\nwt,Long run velocity,-,.47,,\n",
        "genotype,Run length plus [nm],long_run_velocity_minus\nwt,840 ± 50,4.7E-01\n",
        "quantity,unit,wt\nrun length (+),µm,0.84±0.05\nlong run velocity -,um/s,0.47\n",
    ],
)
def test_ordinary_files_read_like_the_clean_one(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_xlsx_with_a_cover_sheet_a_title_and_a_percentage(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    for row in (
        ["Droplets"],
        [],
        [None, "Quantity", "Value", "Error"],
        [None, "run_length_plus", 1.234, 0.1],
    ):
        sheet.append(row)
    sheet["D4"].number_format = "0%"
    book.save(tmp_path / "data.xlsx")
    found = read_measurements(tmp_path / "data.xlsx")["data"]["run_length_plus"]
    assert found == pytest.approx((1.234, 0.1234))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("run_length_plus", "run_lenght_plus", "row 2: unknown quantity.*'run_length_plus'"),
        (",µm\n", ",furlong\n", "row 2: unknown unit 'furlong'"),
        (",µm\n", ",pN\n", "row 2: unknown unit 'pN'"),
        ("0.84", '"1,234"', "row 2: '1,234' is ambiguous"),
        ("0.84", "1 234", "row 2: .* ambiguous"),
        ("0.84", "0,84", "row 2: more cells than headings"),
        ("0.84", "about 1", "row 2: .* not a number"),
        ("0.84", "-0.84", "row 2: .* negative"),
        ("0.84", "0", "row 2: .* no relative error"),
        ("0.05", "-0.05", "row 2: the error must be above zero"),
        ("long_run_velocity_minus,0.47,,µm/s", "run_length_plus,1,,", "row 3: .* twice"),
        ("error", "eror", "row 1: unknown column 'eror'; did you mean 'error'"),
        ("unit", "Einheit", "row 1: unknown column 'Einheit'"),
        (CLEAN, "", "no heading row"),
    ],
)
def test_mistakes_name_the_file_and_row(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"data.csv.* {message}"):
        read(tmp_path, CLEAN.replace(old, new))


def test_three_decimals_follow_the_rest_of_the_file(tmp_path):
    text = "quantity;value\nrun_length_plus;{}\nrun_length_minus;0,6\n"
    assert read(tmp_path, text.format("1,234"))["data"]["run_length_plus"].value == 1.234
    with pytest.raises(InputError, match="ambiguous"):
        read(tmp_path, text.format("1.234"))


def test_a_failed_formula_is_no_comment(tmp_path):
    with pytest.raises(InputError, match="row 2: '#DIV/0!' is not a number"):
        read(tmp_path, "force,rate\n#DIV/0!,1\n1,2\n2,3\n", reader=read_unbinding_table)


def test_points_and_unbinding_tables_share_the_reader(tmp_path):
    points = read(
        tmp_path,
        "Title\nN plus;Minus backward velocity (nm/s)\n2;7,5\n",
        "utf-16",
        read_sweep_points,
    )
    assert points == {"n_plus": [2], "minus.backward_velocity": [0.0075]}
    law = read(tmp_path, "Load [fN]\tRate (1/min)\n0\t60\n500\t120\n", reader=read_unbinding_table)
    assert law == [(0, 1), (0.5, 2)]


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1e6", "s", 1e6),
        ("10^6 s", "s", 1e6),
        ("72 nm/s", "µm/s", 0.072),
        ("1 μm/s", "µm/s", 1),
        ("0.27/s", "1/s", 0.27),
        ("0.27 1/s", "1/s", 0.27),
        ("5 s^-1", "1/s", 5),
        ("5 %", "", 0.05),
        ("2 min", "s", 120),
    ],
)
def test_numbers_as_people_type_them(text, unit, value):
    assert read_number(text, unit) == value

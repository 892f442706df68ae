"""Tables, as spreadsheets and scripts save them."""

import io
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from circuitnet.errors import CircuitError
from circuitnet.readers.text.tables import read_table

TABLE = [[1.5, -2, 3000], [4, 0.25, 6]]


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2,3000\n4,0.25,6",
        "1.5, −2, 3e3\r\n\r\n4, .25, 6\r\n,,\r\n",
        "1,5;-2;3000\n4;0,25;6\n",
        "1,5;-2;3.000,0;\n4;0,25;6;\n",
        "1,5\t-2\t3 000\n4\t0,25\t6\n",
        "  1.5  -2  3.0D+03\n  4  0.25  6\n",
        "1,5 -2 3000\n4 0,25 6\n",
        '"1,5","-2","3000"\n"4","0,25","6"\n',
        '1.5,-2,"3,000"\n4,0.25,6\n',
        "```csv\n１．５,-2,3000\n4,0.25,6\n```\n",
        "sep=;\n1.5;-2;3000\n4;0.25;6\n",
        "# made by a script\n1.5 -2 3000\n4 0.25 6\n",
        "Sheet resistance, run 2\n\na,b,c\n1.5,-2,3000\n4,0.25,6\n",
        "Map;;\nx 1;x 2;x 3\n1,5;-2;3000\n4;0,25;6\n",
        "2024 wafer map\n1.5,-2,3000\n4,0.25,6\n",
        ",0,1,2\n0,1.5,-2,3000\n1,4,0.25,6\n",
        ",a,b,c\n0,1.5,-2,3000\n1,4,0.25,6\n",
        "row,a,b,c\ntop,1.5,-2,3000\nbottom,4,0.25,6\n",
        ",,,\n,1.5,-2,3000\n,4,0.25,6\n",
    ],
)
def test_every_form_gives_the_same_table(text, codec):
    assert read_table(text.encode(codec), "t.csv").tolist() == TABLE


@pytest.mark.parametrize("text", ["0,1,2\n1.5,-2,3000\n4,0.25,6", "1,1.5,-2,3000\n2,4,0.25,6"])
def test_a_known_shape_tells_counting_from_data(text):
    assert read_table(text.encode(), "t.csv", shape=(2, 3)).tolist() == TABLE
    assert read_table(b"1,5\n2,5", "t.csv", shape=(2, 1)).shape == (2, 2)


def test_a_single_column_and_an_open_cell():
    assert read_table("µ\n1\ninf\n".encode("cp1252"), "t.txt").tolist() == [[1], [math.inf]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\t1,500\n2\t3\n", "t.csv:1: .*ambiguous"),
        ("900;1.500\n2;3\n", "t.csv:1: '1.500' is ambiguous"),
        ("1,2,3\n4,5\n", "t.csv:2: .*2 values.*3"),
        ("1,,3\n4,5,6\n", "t.csv:1: value 2 .*empty"),
        ("1,2\n3,nan\n", "t.csv:2: .*not a number"),
        ("1,2\n#DIV/0!,4\n5,6\n", "t.csv:2: .*not a number"),
        ("x,2\n3,4\n", "t.csv:1: .*not a number"),
        ("1,2\nx,4\n", "t.csv:2: .*not a number"),
        ("1 k;2 k\n3;4\n", "t.csv:1: .*not a number"),
        ("1,5;2\n2.5;3\n", "t.csv:2: .*decimal comma"),
        ("1,2\n3,1e999\n", "not a number"),
        ("\n\n", "no numbers"),
    ],
)
def test_no_row_is_dropped_or_guessed(text, words):
    with pytest.raises(CircuitError, match=words):
        read_table(text.encode(), "t.csv")


def test_npy_in_any_layout():
    for array in (np.array(TABLE), np.asfortranarray(TABLE), np.array(TABLE, ">f4")):
        assert read_table(npy(array), "t.npy").tolist() == TABLE


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (npy(np.array([[{}]], dtype=object)), "object"),
        (npy(np.ones((2, 2), complex)), "complex"),
        (npy(np.ones((2, 2, 2))), "shape"),
        (npy(np.array([[1, np.nan]])), r"\[0, 1\] is nan"),
        (npy(np.ones((2, 2)))[:-1], "cut short"),
        (npy(np.ones((2, 2))).replace(b"(2, 2), }          ", b"(999999, 999999), }"), "limit"),
        (b"1,2", "not a .npy"),
    ],
    ids=range(7),
)
def test_bad_npy(data, words):
    with pytest.raises(CircuitError, match=words):
        read_table(data, "t.npy")


@settings(derandomize=True, database=None, deadline=None, max_examples=500)
@given(st.lists(st.sampled_from([*'10.,;\t "\n\n-e#x', "500", "inf", "sep="]), max_size=16).map("".join))
def test_any_text_gives_a_table_or_a_circuit_error(text):
    try:
        table = read_table(text.encode(), "t.csv")
    except CircuitError as error:
        assert error.problems[0].file == "t.csv"
    else:
        assert table.ndim == 2
        assert table.size
        assert not np.isnan(table).any()

"""YAML and JSON, as editors save them."""

import json
import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from circuitnet.errors import CircuitError, CircuitWarning, LimitError, Problem
from circuitnet.readers.text.documents import read_document

DATA = {"thickness": "1.3 µm", "angles": ["9°", 2]}
TEXTS = {
    "a.yaml": "thickness: 1.3 µm\nangles:\n  - 9°\n  - 2\n",
    "a.json": json.dumps(DATA, ensure_ascii=False, indent="\t"),
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(name, newline, codec):
    assert read_document(TEXTS[name].replace("\n", newline).encode(codec), name).data == DATA


def test_a_guessed_code_page_is_announced():
    with pytest.warns(CircuitWarning, match=r"a\.yaml:2: .*Windows-1252"):
        assert read_document("a: 1\nname: Müller".encode("cp1252"), "a.yaml").data["name"] == "Müller"


def test_a_decimal_comma_in_a_list_is_announced():
    assert read_document("a: [0,1,2]\nb: [[0,1], [2,3]]", "a.yaml").data["a"] == [0, 1, 2]
    with pytest.warns(CircuitWarning, match="a.yaml:2: the comma in '0,5'"):
        read_document("a: 1\nfield: [0, 0,5, 1]", "a.yaml")


def test_markdown_fences_are_passed_over():
    assert read_document('```json\n{"a": 1}\n```\n', "a.json").data == {"a": 1}


def test_scalars_follow_yaml_1_2():
    text = "[1e-3, 010, 0x10, on, No, N, 1_000, 12:30, 2024-01-02, ~, true, -.inf, '5', !!str 5, 1e999]"
    assert read_document(text, "a.yaml").data == [
        *(
            0.001,
            10,
            16,
            "on",
            "No",
            "N",
            "1_000",
            "12:30",
            "2024-01-02",
            None,
            True,
            -math.inf,
            "5",
            "5",
            "1e999",
        )
    ]


def test_keys_stay_as_written():
    data = read_document("{1: a, 01: a, 1.10: a, on: a, true: a, null: a, I+: a, V-: a}", "a.yaml").data
    assert list(data) == ["1", "01", "1.10", "on", "true", "null", "I+", "V-"]


def test_merges_yield_to_own_keys_and_to_earlier_merges():
    text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}\n"
    document = read_document(text, "a.yaml")
    assert document.data["c"] == {"x": 3, "y": 1, "z": 2}
    assert document.outline.follow(("c", "z"))[0].line == 2


def test_hard_spaces_from_a_web_page_indent():
    assert read_document("a:\n\xa0\xa0b:\xa01\n", "a.yaml").data == {"a": {"b": 1}}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.yaml", "# top\na:\n  - x\n  - b: 1\n    c: 2\n"),
        ("a.json", '{\n"a": [\n"x]\\"",\n{"b": 1,\n"c": 2}]}'),
    ],
)
def test_errors_are_given_their_lines(name, text):
    document = pickle.loads(pickle.dumps(read_document(text, name)))
    problems = [Problem("", path) for path in (("a",), ("a", 0), ("a", 1, "c"), ("a", 1, "absent", 3))]
    located = document.locate(LimitError(*problems, Problem("", ("a",), "other", 9)))
    assert type(located) is LimitError
    assert [(p.file, p.line) for p in located.problems] == [
        (name, 2),
        (name, 3),
        (name, 5),
        (name, 4),
        ("other", 9),
    ]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.yaml", "a:\n  b: 1\n  b: 2", "a.yaml:3: a.b: .*repeated.*line 2"),
        ("a.json", '{"a": [{"b": 1,\n"b": 2}]}', r"a.json:2: a\[0\].b: .*repeated.*line 1"),
        ("a.yaml", "a:\n\tb: 1", "a.yaml:2: .*tab"),
        ("a.yaml", "a: 1\nb: [1, 2\nc: 3", "a.yaml:2: .*bracket"),
        ("a.yaml", "a: 1\nb: 'x\nc: 3", "a.yaml:2: .*quote"),
        ("a.yaml", "a: 1\nb:2\nc: 3", "a.yaml:2: .*colon"),
        ("a.yaml", "a: {r: 1,500}", "a.r: .*'1,500' is ambiguous"),
        ("a.yaml", "a: {r: max(1, 2)}", "a.r: .*in quotes"),
        ("a.yaml", 'a: "C:\\data\\x.csv"', "backslash"),
        ("a.yaml", "a: 1\n---\nb: 2", "second document"),
        ("a.yaml", "a: !!python/name:math.pi", "tag"),
        ("a.yaml", "a: &a [*a]", "no finished anchor"),
        ("a.yaml", "a: \x07", "control character"),
        ("a.json", '{"a": 1,\n}', "comma comes before"),
        ("a.json", '{\n// note\n"a": 1}', "a.json:2: .*no comments"),
        ("a.json", '// note\n{"a": 1}', "a.json:1: .*no comments"),
        ("a.json", '{"a": 1,5}', "decimal point"),
        ("a.json", '{"a": [1', "ends too early"),
        ("a.json", '{"a": "\\ud800"}', "half of a character"),
        ("a.yaml", b"PK\x03\x04", "workbook"),
    ],
)
def test_faults_name_their_place_and_cause(name, text, words):
    with pytest.raises(CircuitError, match=words):
        read_document(text, name)


@pytest.mark.parametrize("name", TEXTS)
def test_nesting_is_limited(name):
    with pytest.raises(LimitError, match="nesting"):
        read_document("a: " * (name == "a.yaml") + "[" * 100_000, name)


def test_aliases_are_limited_in_count_and_in_depth():
    doubling = "k0: &k0 [0]\n" + "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}]\n" for n in range(40))
    with pytest.raises(LimitError, match="aliases"):
        read_document(doubling, "a.yaml")
    chain = "k0: &k0 [0]\n" + "".join(f"k{n + 1}: &k{n + 1} [*k{n}]\n" for n in range(200))
    with pytest.raises(LimitError, match="nesting"):
        read_document(chain, "a.yaml")


PIECES = [
    *"{}[],:-?#|>\"'\\\t\n \x85\u2028é",
    "a",
    "1",
    ": ",
    "- ",
    "&a ",
    "*a",
    "<<",
    "!!",
    "---",
    "%YAML",
    "\n  ",
]


@settings(derandomize=True, database=None, deadline=None, max_examples=500)
@given(
    st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.binary(max_size=20),
    st.sampled_from(list(TEXTS)),
)
@pytest.mark.filterwarnings("ignore::circuitnet.errors.CircuitWarning")
def test_any_input_gives_data_or_a_circuit_error(data, name):
    try:
        document = read_document(data, name)
    except CircuitError as error:
        assert all(problem.file == name for problem in error.problems)
    else:
        assert document.locate(CircuitError("fault")).problems[0].line >= 1

import json

import pytest

from lfscan import LfscanError, read_request

YAML = """\
name: β scan
parameters:
  beta: [0.15, 0.5]
  binding: {start: 0.01, stop: 1, num: 20, log: true}
tolerance: 1e-6
"""
REQUEST = {
    "name": "β scan",
    "parameters": {
        "beta": [0.15, 0.5],
        "binding": {"start": 0.01, "stop": 1, "num": 20, "log": True},
    },
    "tolerance": 1e-6,
}


@pytest.fixture
def read(tmp_path):
    def read(content, name="request.yaml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_request(tmp_path / name)

    return read


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encoding_and_line_ends_change_nothing(read, encoding, newline):
    as_json = json.dumps(REQUEST, indent="\t", ensure_ascii=False)
    assert read(YAML.replace("\n", newline).encode(encoding)) == REQUEST
    assert read(as_json.replace("\n", newline).encode(encoding), "request.json") == REQUEST
    assert read(as_json.replace("\n", newline).encode(encoding), "request.txt") == REQUEST


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-6", 1e-6),
        ("1E+3", 1000),
        (".5", 0.5),
        ("+2.", 2),
        ("−0.25", -0.25),
        ("[0,5]", [0, 5]),
        ("[0.1,0.2, 0.3]", [0.1, 0.2, 0.3]),
        ("[1,2,\n  3]", [1, 2, 3]),
        ("'0.5'", "0.5"),
        ("1:30", "1:30"),
        ("1_000", "1_000"),
        ("0x10", "0x10"),
        ("True", True),
        ("yes", True),
    ],
)
def test_values(read, text, value):
    assert read(f"beta: {text}") == {"beta": value}


@pytest.mark.parametrize("name", ["2024-01-05", "1.10", "no", "007", "0,5"])
def test_a_name_stays_as_written(read, name):
    assert read(f"name: {name}") == {"name": name}


def test_no_break_spaces_are_spaces(read):
    assert read(YAML.replace(" ", "\N{NO-BREAK SPACE}")) == REQUEST


def test_aliases_and_document_marks(read):
    assert read("---\na: &v [1, 2]\nb: *v\n...\n---\n") == {"a": [1, 2], "b": [1, 2]}


def alias_bomb():
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["a0: &a0 [1, 2]", *levels])


REFUSED = {
    "decimal comma": ("a: 1\nbeta: 0,5", "line 2: 0,5 has a decimal comma"),
    "decimal comma in a block list": ("beta:\n- 0,5", "decimal comma"),
    "decimal comma in braces": ("parameters: {beta: 0,5}", "write decimals with a point"),
    "decimal commas in a list": ("name: βββ\nbeta: [0,15, 1,5]", "0,15 may be one number or two"),
    "semicolons": ("beta: [0,15; 1,5]", "may be one number or two"),
    "leading zero": ("beta: [0,05]", "05 has a leading zero"),
    "repeated key": ("beta: 1\nmass: 1\nbeta: 2", "line 3: the key 'beta' is repeated"),
    "repeated JSON key": ('{"p": {"beta": 1, "beta": 1}}', "'beta' is repeated"),
    "alias bomb": (alias_bomb(), "aliases stand for more than"),
    "alias to itself": ("a: &a [*a]", "no complete anchor"),
    "deep YAML": ("a: " + "[" * 100_000, "nest(ed more than|ing depth)"),
    "somewhat deep YAML": ("a: " + "[" * 50 + "]" * 50, "nested more than"),
    "deep JSON": ("[" * 100_000, "nested more than"),
    "somewhat deep JSON": ('{"a":' + "[" * 50 + "]" * 50 + "}", "nested more than"),
    "tag": ("a: !!python/name:os.getcwd ''", "remove the tag"),
    "Markdown": ("```yaml\na: 1\n```", "belong to Markdown"),
    "tabs": ("parameters:\n\tbeta: 1", "line 2: .* indent with spaces"),
    "two documents": ("a: 1\n---\na: 2", "several YAML documents"),
    "list as key": ("[a]: 1", "plain word"),
    "no mapping": ("- 1", "is a mapping"),
    "only a comment": ("# nothing", "is a mapping"),
    "empty": (" \n", "is empty"),
    "code page": ("a: 1\nname: é".encode("cp1252"), "line 2: .* save the file as UTF-8"),
    "binary": (b"PK\x03\x04\x00", "control characters"),
    "too large": (b" " * (16 * 2**20 + 1), "exceeds 16 MiB"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_would_need_a_guess_is_refused_with_its_cause(read, case):
    content, message = REFUSED[case]
    with pytest.raises(LfscanError, match=f"request.yaml: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"beta": 0,5}', "not a comma"),
        ('{"beta": 1,}', "remove the comma"),
        ('{"name": "表"}'.encode("cp932"), "line 1: .* save the file as UTF-8"),
        ('{"beta": 1 // one\n}', "no comments"),
        ('{"beta": ' + "1" * 5000 + "}", "too many digits"),
    ],
    ids=["decimal comma", "last comma", "code page", "comment", "long number"],
)
def test_broken_json_names_the_cure(read, text, message):
    with pytest.raises(LfscanError, match=message):
        read(text, "request.json")

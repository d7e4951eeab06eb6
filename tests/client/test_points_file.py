import pytest

from lfscan import LfscanError, read_request

POINTS = {"beta": [0.5, 1.0], "binding": [0.125, 0.002]}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "scan.yaml").write_text("points: my points.csv")
        (tmp_path / "my points.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return {k.lower(): v for k, v in read_request(tmp_path / "scan.yaml")["points"].items()}

    return read


@pytest.mark.parametrize(
    "content",
    [
        "beta,binding\n0.5,0.125\n1,2e-3",
        "Beta ; BINDING\r\n0,5 ; 0,125\r\n1 ; 2,00E-03\r\n".encode("utf-8-sig"),
        "beta\tbinding\r0,5\t0,125\r1\t0,002\r".encode("utf-16"),
        'beta,binding\n"0,5","0,125"\n"1","0,002"\n',
        "Résumé of 2026, run 7;;\n;;\nbeta;binding;\n\n0.5;0.125;\n;;\n1;0.002;\n;;\n".encode(
            "cp1252"
        ),
        "beta,binding\n０．５,0.125\n１,2e−3",
        "My points\nbeta,binding\n0.5,0.125\n1,0.002\n",
        "beta,Remarks,binding\n0.5,checked; twice,0.125\n1,,0.002\n",
        "sep=;\nbeta;binding\n0.5;0.125\n1;0.002\n",
        ",beta,binding\n0,0.5,0.125\n1,1.0,0.002\n",
        "# made by hand\n# beta binding\n 0.5   0.125\n# 3 3\n 1  2d-3\n",
    ],
)
def test_the_ways_of_spreadsheets(read, content):
    assert read(content) == POINTS


def test_one_column_with_decimal_commas(read):
    assert read("beta\n0,5\n1\n") == {"beta": [0.5, 1]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("beta,mass\n1,1\n\n1,x\n", "row 4, column mass: 'x' is not a number"),
        ("beta,mass\nx,y\n1,1\n", "row 2, column beta"),
        ("beta,mass\n#DIV/0!,1\n1,1\n", "row 2, column beta: '#DIV/0!'"),
        ("beta,mass\n1,\n", "row 2, column mass: the cell is empty"),
        ("beta,mass\n1,nan\n", "row 2, column mass"),
        ("beta,mass\n0,5,1,5\n", "row 2 has more cells"),
        ("beta;mass\n1.000;0,5\n", "row 2, column beta: 1.000 may be"),
        ("beta,beta\n1,1\n", "repeated"),
        ("beta,,mass\n1,2,1\n", "row 2, column 2: this column has no name"),
        ("1,1\n2,1\n", "should name the parameters"),
        ("beta,mass\n", "rows of numbers"),
        (b"PK\x03\x04", "save the points as CSV"),
    ],
)
def test_a_bad_cell_is_named(read, content, message):
    with pytest.raises(LfscanError, match=f"my points.csv: .*{message}"):
        read(content)

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lfresults.selection import BadSelection, UnknownVariable, blocks, observables_in, select
from tests.presentation.datasets import made_up

DATA = made_up(
    "pda",
    beta=0.5,
    binding=[1e-20, 0.1, 0.1 + 0.2, 1.0],
    alpha=[-0.3, 0.1 + 0.2 - 0.3, 0.3, 0.6],
)


def test_a_number_finds_its_rounded_twin_and_drops_the_dimension():
    selected = select(DATA, "pda", [("binding", "0.3"), ("alpha", 0)])
    assert selected.dims == ()
    assert selected.data.pda == DATA.pda[2, 1]
    assert selected.fixed["binding"] == 0.30000000000000004


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        (["0.1,1"], [1, 3]),
        (["1", "0.1", "1"], [1, 3]),
        (["0.1,"], [1]),
        ([[0.1]], [1]),
        (["0.1:0.3"], [1, 2]),
        (["0.3:"], [2, 3]),
        ([slice(None, 0.1)], [0, 1]),
        ([DATA.binding[2:]], [2, 3]),
    ],
)
def test_lists_and_ranges_keep_the_dimension(choices, expected):
    selected = select(DATA, "pda", [("binding", choice) for choice in choices])
    np.testing.assert_array_equal(selected.data.pda, DATA.pda[expected])


@pytest.mark.parametrize(
    ("name", "choice", "message"),
    [
        ("binding", "0.25", "nearest are 0.1 and 0.3"),
        ("binding", "0.3000001", "no value 0.3000001"),
        ("binding", "0", "nearest are 1e-20 and 0.1"),
        ("binding", "1e308", "nearest are 0.3 and 1"),
        ("binding", "0.4:0.9", "no value from 0.4 up to 0.9"),
        ("binding", "nan", "takes a number"),
        ("binding", "0:1:2", "takes a number"),
        ("binding", "", "needs a value"),
        ("binding", slice(0, 1, 2), "no step"),
        ("binding", "1," * 201, "at most 200"),
        ("beta", "0.6", "only value is 0.5"),
        ("Beta", "0.5", "did you mean 'beta'"),
    ],
)
def test_refusals_name_the_field_and_the_cure(name, choice, message):
    with pytest.raises(BadSelection, match=message) as refusal:
        select(DATA, "pda", [(name, choice)])
    assert refusal.value.field == name


def test_a_fixed_parameter_may_be_named():
    assert select(DATA, "pda", [("beta", "0.5")]).shape == (4, 4)


def test_companions_come_along():
    data = made_up("amplitude", mass=1.0, alpha=[0.0], node=[0, 1], omega=[0.0])
    data["amplitude_sigma"] = data["amplitude_difference"] = data["pda_error"] = (
        data.amplitude_error
    )
    suffixes = ["", "_error", "_sigma", "_difference", "_position"]
    assert select(data, "amplitude").variables == [*(f"amplitude{s}" for s in suffixes), "status"]


def test_a_parameter_is_a_variable_only_if_it_was_asked_for():
    data = made_up("coupling", beta=[1.0, 2.0, 3.0], mass=[0.5, 1.0])
    with pytest.raises(UnknownVariable, match="choose from coupling, status"):
        select(data, "mass")
    data["mass_error"] = 0 * data.mass
    assert observables_in(data) == ["coupling", "mass"]
    assert select(data, "mass").shape == (3, 2)


def test_the_limit_counts_what_is_selected():
    select(DATA, "pda", [("binding", 1)]).check_size(4)
    with pytest.raises(BadSelection, match="16 values; the limit is 4"):
        select(DATA, "pda").check_size(4)


@settings(deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 5), max_size=4), st.integers(1, 40))
def test_blocks_cover_an_array_in_order(shape, size):
    dims = tuple("abcd"[: len(shape)])
    array = np.arange(np.prod(shape, dtype=int)).reshape(shape)
    parts = [
        array[tuple(index.get(dim, slice(None)) for dim in dims)].ravel()
        for index in blocks(dims, tuple(shape), size)
    ]
    assert max(map(len, parts)) <= size
    np.testing.assert_array_equal(np.concatenate(parts), array.ravel())

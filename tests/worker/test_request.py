import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lfengine
from lfengine.scalar.observables import OBSERVABLES
from lfengine.scalar.parameters import AXES, PARAMETERS
from lfresults.errors import InvalidRequest, ScanError
from lfworker.planning.forecast import dry_run
from lfworker.request.checks import parse_request
from lfworker.request.limits import Limits

POINT = {"beta": 0.5, "mass": 1}
SQRT_T = {"beta": 4, "sqrt_t_re": 0.2, "sqrt_t_im": [0.1, 0.2]}


def request(**changes):
    return {"parameters": POINT} | changes


def with_beta(value):
    return request(parameters=POINT | {"beta": value})


def span(num, start=0.1, stop=1, **more):
    return {"start": start, "stop": stop, "num": num, **more}


def first_fault(data, limits=None):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(data, limits)
    str(refusal.value).encode()
    return refusal.value.errors[0]


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        (None, "request", "mapping"),
        ([1], "request", "not a list"),
        ({}, "parameters", "required"),
        ({"paramters": POINT}, "paramters", "did you mean 'parameters'"),
        (request(beta=1), "beta", "belongs under parameters"),
        (request(parameters=POINT | {"tolerance": 1}), "parameters.tolerance", "top level"),
        (request(parameters={"Betta": 1, "mass": 1}), "parameters.Betta", "did you mean 'beta'"),
        (request(parameters={"mass": 1}), "parameters.beta", "needs"),
        (request(parameters={"beta": 1}), "parameters", "exactly one of"),
        (request(parameters=POINT | {"binding": 1}), "parameters", "exactly one of"),
        (request(parameters={"beta": 1, "sqrt_t_im": 1}), "parameters.sqrt_t_re", "together"),
        (request(parameters=POINT | {"gamma": 1}), "parameters.gamma", "ladder takes only"),
        (request(parameters=POINT | {"state": 0.5}), "parameters.state", "whole number"),
        (request(parameters=POINT | {"state": 1e30}), "parameters.state", "exceed"),
        (request(parameters=POINT | {"epsilon": [0, 1]}), "parameters.epsilon", "not 1.0"),
        (request(parameters=POINT | {"epsilon": None}), "parameters.epsilon", "empty value"),
        (with_beta(-1), "parameters.beta", "0 or more"),
        (with_beta(float("nan")), "parameters.beta", "finite"),
        (with_beta([1, float("inf")]), "parameters.beta", "entry 2 must be a finite"),
        (with_beta(True), "parameters.beta", "not true"),
        (with_beta("0.5 GeV"), "parameters.beta", "without units"),
        (with_beta("0,5"), "parameters.beta", "decimals with a point"),
        (with_beta(10**400), "parameters.beta", "too large"),
        (with_beta([]), "parameters.beta", "empty"),
        (with_beta([[1]]), "parameters.beta", "not a list"),
        (with_beta([0.5, 1, 0.5]), "parameters.beta", "0.5 occurs more than once"),
        (with_beta([0.0, -0.0]), "parameters.beta", "more than once"),
        (with_beta(span(3, 1, 1)), "parameters.beta", "more than once"),
        (with_beta(span(3, 0, 1, log=True)), "parameters.beta", "above 0"),
        (with_beta(span(3, -1e308, 1e308)), "parameters.beta", "too wide"),
        (with_beta(span(0)), "parameters.beta.num", "1"),
        (with_beta(span(2.5)), "parameters.beta.num", "whole number"),
        (with_beta(span(True)), "parameters.beta.num", "whole number"),
        (with_beta(span(2, step=1)), "parameters.beta", "either num or step"),
        (request(observables=["pdaa"]), "observables", "did you mean 'pda'"),
        (request(observables=[]), "observables", "empty"),
        (request(method="nakanishy"), "method", "did you mean 'nakanishi'"),
        (request(grid={"alpha": [2]}), "grid.alpha", "between -1 and 1"),
        (request(grid={"alfa": [0]}), "grid.alfa", "did you mean 'alpha'"),
        (request(tolerance=0), "tolerance", "greater than 0"),
        (request(verify="maybe"), "verify", "true or false"),
        (request(name=[7]), "name", "text"),
        (request(name="a\nb"), "name", "one line"),
        (request(name="\ud800"), "name", ""),
        (request(**{"\ud800": 1}), "request", "Unicode"),
        (request(continuation={"mass": 1}), "continuation", "sqrt_t_re"),
        (
            request(parameters=SQRT_T, observables=["amplitude"], continuation={"mass": 1}),
            "continuation",
            "none of the observables",
        ),
        (
            request(model="monopole", parameters={"gamma": 1, "mass": 1}, observables=["weight"]),
            "observables",
            "monopole has no weight",
        ),
    ],
)
def test_a_fault_is_named_with_its_field(data, field, words):
    fault = first_fault(data)
    assert fault["field"] == field
    assert words in fault["message"]


def test_values_without_a_bound_state_are_left_to_the_points():
    assert parse_request(request(parameters={"beta": 1, "mass": [2, 5]})).size == 2
    assert parse_request(request(parameters={"beta": 1, "binding": [-1, 0, 3]})).size == 3
    assert parse_request(request(parameters={"beta": 1, "coupling": [-1, 1e9]})).size == 2


def test_the_default_observable_is_what_the_request_does_not_give():
    assert parse_request(request()).quantities == ("coupling",)
    assert parse_request(request(parameters={"beta": 1, "coupling": 3})).quantities == ("mass",)


def test_a_range_gives_the_numbers_one_would_type():
    values = parse_request(with_beta(span(10))).coordinates["beta"]
    assert values.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]
    thirds = parse_request(with_beta(span(4, 0, 1))).coordinates["beta"]
    assert thirds.tolist() == np.linspace(0, 1, 4).tolist()
    powers = parse_request(with_beta(span(3, 0.01, 1, log=True))).coordinates["beta"]
    assert powers == pytest.approx([0.01, 0.1, 1], rel=1e-15)


BASE = {"parameters": {"beta": [0.5, 1.0, 1.5], "mass": 1.0}, "observables": ["coupling", "pda"]}


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": {"mass": 1, "beta": [0.5, 1, 1.5]}},
        {"parameters": {"beta": [1.5, 0.5, 1], "mass": 1}},
        {"parameters": {"beta": span(3.0, 1.5, 0.5), "mass": 1}},
        {"parameters": BASE["parameters"] | {"epsilon": -0.0, "delta": 0, "state": 0.0}},
        {"observables": ["pda", "coupling", "pda"]},
        {"name": "", "model": "ladder", "method": "auto", "verify": False, "continuation": None},
        {"grid": {"alpha": span(41, -1, 1)}},
        {"grid": {"omega": [0]}},
    ],
)
def test_equivalent_requests_share_an_identity(changes):
    assert parse_request(BASE | changes).identity() == parse_request(BASE).identity()


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": {"beta": [0.5, 1, 1.5], "mass": [1]}},
        {"parameters": {"beta": [0.5, 1, 1.5], "binding": 1}},
        {"parameters": {"beta": [0.5, 1, 1.5000000000000002], "mass": 1}},
        {"observables": ["pda"]},
        {"grid": {"alpha": [0]}},
        {"method": "contour"},
        {"tolerance": 1e-7},
        {"verify": True},
        {"name": "other"},
    ],
)
def test_different_requests_do_not(changes):
    assert parse_request(BASE | changes).identity() != parse_request(BASE).identity()


def test_a_spelt_out_tolerance_is_the_default_only_where_no_spm_is_involved():
    def same(data):
        return (
            parse_request(data).identity() == parse_request(data | {"tolerance": 1e-6}).identity()
        )

    assert same(request())
    assert same(BASE | {"method": "nakanishi"})
    assert not same(BASE | {"method": "contour"})
    assert not same(request(parameters=SQRT_T, continuation={"mass": 1}))


def test_new_numerics_make_a_new_scan(monkeypatch):
    before = parse_request(BASE).identity()
    monkeypatch.setattr(lfengine, "NUMERICS_VERSION", lfengine.NUMERICS_VERSION + 1)
    assert parse_request(BASE).identity() != before


HUGE = span(10**12)


@pytest.mark.parametrize(
    ("data", "limit"),
    [
        (with_beta(HUGE), "POINTS"),
        (request(parameters={"beta": span(1001), "mass": span(1000)}), "POINTS"),
        (request(grid={"x": HUGE}), "POINT_VALUES"),
        (request(observables="lfwf", grid={"x": span(2000), "alpha": span(2000)}), "POINT_VALUES"),
        (request(observables="amplitude", grid={"alpha": span(10_000)}), "POINT_VALUES"),
        (with_beta(span(10**6)) | {"observables": "amplitude"}, "STORE_BYTES"),
        (request(parameters=SQRT_T, continuation={"mass": HUGE}), "POINTS"),
        (
            request(parameters=SQRT_T | {"sqrt_t_im": span(10**5)}, continuation={"mass": 1}),
            "CONTINUATION_POINTS",
        ),
        (with_beta(json.loads("[" * 50 + "]" * 50)), "DEPTH"),
    ],
)
def test_a_limit_is_named_before_anything_is_allocated(data, limit):
    assert f"(LFSCAN_MAX_{limit})" in first_fault(data)["message"]


def test_shared_and_circular_aliases_cannot_run_away():
    bomb = [0] * 1000
    for _ in range(4):
        bomb = [bomb] * 1000
    assert "too many entries" in first_fault(with_beta(bomb))["message"]
    loop = []
    loop.append(loop)
    assert "nested too deeply" in first_fault(with_beta(loop))["message"]


def test_limits_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("LFSCAN_MAX_POINTS", "1e1")
    assert parse_request(with_beta(span(10))).size == 10
    assert "the limit is 10" in first_fault(with_beta(span(11)))["message"]
    monkeypatch.setenv("LFSCAN_MAX_POINTS", "many")
    with pytest.raises(ScanError, match="LFSCAN_MAX_POINTS must be a whole number"):
        Limits.from_environment()


NUMBERS = st.floats(0, 0.99) | st.floats() | st.integers(0, 3)
RANGES = st.fixed_dictionaries(
    {"start": NUMBERS, "stop": NUMBERS, "num": st.integers(1, 60)}, optional={"log": st.booleans()}
)
VALUES = NUMBERS | st.lists(NUMBERS, max_size=3) | RANGES
KINEMATICS = st.sampled_from([["mass"], ["binding"], ["coupling"], ["sqrt_t_re", "sqrt_t_im"]])
REQUESTS = st.fixed_dictionaries(
    {
        "parameters": KINEMATICS.flatmap(
            lambda names: st.fixed_dictionaries(
                dict.fromkeys(["beta", *names], VALUES),
                optional={n: VALUES for n, p in PARAMETERS.items() if p.default is not None},
            )
        )
    },
    optional={
        "observables": st.lists(st.sampled_from(list(OBSERVABLES)), max_size=3),
        "grid": st.dictionaries(st.sampled_from(list(AXES)), VALUES, max_size=1),
        "method": st.sampled_from(["contour", "nakanishi"]),
        "tolerance": st.floats(0, 1),
        "verify": st.booleans(),
    },
)


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(REQUESTS)
def test_any_request_is_refused_or_can_be_planned_and_stored(data):
    try:
        parsed = parse_request(data)
    except InvalidRequest as refusal:
        assert refusal.errors
        return
    stored = json.loads(json.dumps(parsed.document(), allow_nan=False))
    assert parse_request(stored).identity() == parsed.identity()
    assert 0 < dry_run(parsed)["seconds"] < float("inf")

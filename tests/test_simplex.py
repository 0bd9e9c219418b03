"""The exact LP solver, against the plain one and on what has tripped other exact solvers."""

from fractions import Fraction
from unittest import mock

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Matrix
from sympy.solvers.simplex import InfeasibleLPError, UnboundedLPError, linprog

from exact_probe.base.rationals import to_fraction
from exact_probe.engines.simplex import Infeasible, LinearProgram, Unbounded, pivoting, program
from exact_probe.errors import CertificateError

small = st.integers(-3, 3)


def build(costs, rows, uppers=None):
    lp = LinearProgram()
    for cost, upper in zip(costs, uppers or [None] * len(costs), strict=True):
        lp.add_column(cost, upper=upper)
    for *entries, bound in rows:
        lp.add_row(dict(enumerate(entries)), bound)
    return lp


def outcome(lp):
    try:
        return to_fraction(lp.solve().value)
    except (Infeasible, Unbounded) as error:
        return type(error)


def by_sympy(costs, rows, uppers):
    bounds = [[int(j == n) for j in range(len(costs))] + [u] for n, u in enumerate(uppers) if u is not None]
    table = Matrix(rows + bounds)
    try:
        value, x = linprog([-cost for cost in costs], table[:, :-1], table[:, -1])
    except UnboundedLPError:
        return Unbounded
    except InfeasibleLPError:
        return Infeasible
    # SymPy can return a point that breaks its rows, and then it is no referee.
    return -Fraction(str(value)) if min(table[:, -1] - table[:, :-1] * Matrix(x)) >= 0 else None


@st.composite
def programs(draw, least_bound=-2):
    width = draw(st.integers(1, 4))
    row = st.tuples(*[small] * width, st.integers(least_bound, 4)).map(list)
    uppers = st.lists(st.none() | st.integers(0, 3), min_size=width, max_size=width)
    return (
        draw(st.lists(small, min_size=width, max_size=width)),
        draw(st.lists(row, min_size=1, max_size=4)),
        draw(uppers),
    )


@given(programs(least_bound=0))
def test_it_agrees_with_sympy(drawn):
    assert by_sympy(*drawn) in (outcome(build(*drawn)), None)


@settings(max_examples=settings().max_examples * 5)
@given(programs(), st.sets(st.integers(-4, 3)), st.sets(st.integers(0, 3)), st.sampled_from([0, 50]))
def test_any_guessed_basis_is_repaired(drawn, basis, raised, patience):
    costs, rows, _ = drawn
    guess = {v for v in basis if -len(rows) <= v < len(costs)}, raised
    expected = outcome(build(*drawn))
    with (
        mock.patch.object(program, "_GUESS_FROM", 0),
        mock.patch.object(pivoting, "_STALLED_PIVOTS", patience - 1),
        mock.patch("exact_probe.engines.simplex.guess.guess_basis", return_value=guess),
    ):
        assert outcome(build(*drawn)) == expected


@given(programs())
def test_growing_gives_what_starting_over_gives(drawn):
    costs, rows, uppers = drawn
    lp = build(costs[:1], [[rows[0][0], rows[0][-1]]], uppers[:1])
    outcome(lp)
    for cost, entry, upper in list(zip(costs, rows[0], uppers, strict=False))[1:]:
        lp.add_column(cost, {0: entry}, upper)
        outcome(lp)
    for *entries, bound in rows[1:]:
        lp.add_row(dict(enumerate(entries)), bound)
        outcome(lp)
    assert outcome(lp) == outcome(build(*drawn))


def test_a_new_row_starts_from_the_last_basis():
    lp = build([1] * 20, [[int(j == n) for j in range(20)] + [2] for n in range(20)])
    lp.solve()
    lp.add_row({0: 1}, 1)
    with mock.patch.object(
        pivoting.Simplex, "_move", autospec=True, side_effect=pivoting.Simplex._move
    ) as pivots:
        assert lp.solve().value == 39
    assert pivots.call_count == 1


def test_beales_cycling_example_ends():
    q = Fraction
    rows = [[q(1, 4), -8, -1, 9, 0], [q(1, 2), -12, q(-1, 2), 3, 0], [0, 0, 1, 0, 1]]
    assert outcome(build([q(3, 4), -20, q(1, 2), -6], rows)) == q(5, 4)


@pytest.mark.parametrize("guided", [False, True])
@pytest.mark.parametrize("power", [-400, -30, 0, 30, 400])
def test_scale_changes_nothing(power, guided):
    s = Fraction(10) ** power
    with mock.patch.object(program, "_GUESS_FROM", 0 if guided else 10**9):
        assert outcome(build([3, 2], [[2 * s, 3 * s, 4 * s], [1, 0, 1]])) == Fraction(13, 3)
        assert outcome(build([3 * s, 2 * s], [[2, 3, 4], [1, 0, 1]])) == Fraction(13, 3) * s
        assert outcome(build([1, 1 + s], [[1, 1, s]])) == s * (1 + s)


def test_prices_are_there_when_variables_have_bounds():
    solution = build([3, 2], [[2, 3, 4]], [1, 5]).solve()
    assert (solution.prices, solution.bound_prices) == ([fmpq(2, 3)], {0: fmpq(5, 3)})


def test_an_equation_may_have_a_negative_price():
    lp = build([-1, -2], [])
    lp.add_row({0: 1, 1: 1}, 3, equal=True)
    assert lp.solve() == (-3, [3, 0], [-1], {})


@pytest.mark.parametrize(("method", "wrong"), [("run", {}), ("run", {0: fmpq(9)}), ("point", {0: fmpq(5)})])
def test_a_wrong_answer_is_withheld(method, wrong):
    with mock.patch.object(pivoting.Simplex, method, return_value=wrong), pytest.raises(CertificateError):
        build([1], [[1, 2]]).solve()

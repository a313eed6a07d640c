"""Fits whose uncertainty includes errors in x, and errors that all rows share."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labkit.errors import Unsupported
from labkit.measurement.least_squares import Array, minimise, random_variance, settle
from labkit.measurement.uncertain import Source, Uncertain, complete_rows, propagate
from labkit.theory.limits import ignore_limits


@dataclass(frozen=True)
class Fit:
    model: Callable[..., Any]
    coefficients: dict[str, Uncertain]
    rows: NDArray[np.bool_]  # the rows that were used
    span: tuple[float, float]  # of the first x
    dof: int
    scatter: float  # a row's standard deviation beyond what was stated: in y's unit, or relative in a log fit
    gain: Array  # how each coefficient moves with the residual of each row that was used

    def __getitem__(self, name: str) -> Uncertain:
        return self.coefficients[name]

    def at(self, *xs: Any) -> Uncertain:
        """The fitted curve, with its uncertainty."""
        with ignore_limits():
            return propagate(self.model, *xs, **self.coefficients)


@dataclass(frozen=True)
class Problem:
    """The arguments of `fit`."""

    model: Callable[..., Any]
    y: Uncertain
    xs: tuple[Uncertain, ...]
    start: Mapping[str, float]
    log: bool
    trust_stated: bool

    def misfit(self, coefficients: Array, y: Any, *xs: Any) -> Any:
        fitted = self.model(*xs, **dict(zip(self.start, coefficients, strict=True)))
        return np.log(y / fitted) if self.log else y - fitted

    def rows(self) -> NDArray[np.bool_]:
        return complete_rows(self.y, *self.xs) & (self.y.value > 0 if self.log else True)

    def misfit_in(self, rows: NDArray[np.bool_]) -> Callable[[Array], Array]:
        """The residuals of these rows, as a function of the coefficients alone."""
        readings = [np.broadcast_to(column.value, rows.shape)[rows] for column in (self.y, *self.xs)]
        return lambda coefficients: self.misfit(coefficients, *readings)


_solver: ContextVar[Callable[[Problem], Fit] | None] = ContextVar("solver", default=None)


@contextmanager
def solving_with(solver: Callable[[Problem], Fit]) -> Iterator[None]:
    """Hand the fits that an experiment asks for to another solver, as Monte Carlo does."""
    token = _solver.set(solver)
    try:
        yield
    finally:
        _solver.reset(token)


def fit(
    model: Callable[..., Any],
    y: Uncertain,
    *xs: Uncertain,
    start: Mapping[str, float],
    log: bool = False,
    trust_stated: bool = False,
) -> Fit:
    """Fit y = model(*xs, **coefficients) to the rows that have values.

    `start` names the coefficients and gives their rough sizes. With `log`, residuals are those of ln y. Scatter beyond
    the stated uncertainties is added as a source of its own, unless `trust_stated`.
    """
    with np.errstate(all="ignore"), ignore_limits():
        return (_solver.get() or solve)(Problem(model, y, xs, start, log, trust_stated))


def solve(problem: Problem) -> Fit:
    rows, start = problem.rows(), problem.start
    y, *xs = (_select(column, rows) for column in (problem.y, *problem.xs))
    _require_support(len(start), int(rows.sum()), xs)
    coefficients = minimise(problem.misfit_in(rows), start)
    sizes = np.maximum(np.abs(coefficients), [abs(size) or 1.0 for size in start.values()])
    coefficients, residual, gain, scatter = settle(problem.misfit, coefficients, sizes, y, xs, problem.trust_stated)

    dof = len(y.value) - len(start)
    if dof == 0 and not random_variance(residual).any():
        raise Unsupported(
            f"with {_count(len(y.value), 'row')} for {_count(len(start), 'coefficient')} no scatter can show, and no "
            "random uncertainty is stated"
        )
    if scatter:
        residual = residual.with_error(Source("scatter", "scatter", shared=False, dof=dof, pool=object()), scatter)
    estimates = {
        name: _restore(residual.weighted(gradient, value), rows)
        for name, value, gradient in zip(start, coefficients, gain, strict=True)
    }
    span = (xs[0].value.min(), xs[0].value.max()) if xs else (-np.inf, np.inf)
    return Fit(problem.model, estimates, rows, span, dof, scatter, gain)


def fit_mean(y: Uncertain) -> Fit:
    """A weighted mean, as the coefficient `mean`."""
    return fit(lambda x=0.0, *, mean: mean + 0.0 * x, y, start={"mean": _typical(y)})


def fit_proportion(y: Uncertain, x: Uncertain) -> Fit:
    """y = slope x: a straight line through the origin."""
    return fit(lambda x, slope: slope * x, y, x, start={"slope": _typical(y) / _typical(x)})


def fit_power_law(y: Uncertain, x: Uncertain) -> Fit:
    """y = level (x / typical x)^exponent: a straight line on log-log axes."""
    x = x.where((x.value > 0) & (y.value > 0))
    middle = _typical(x)

    def power_law(x: Any, level: float, exponent: float) -> Any:
        return level * (x / middle) ** exponent

    return fit(power_law, y, x, start={"level": _typical(y.where(x.value > 0)), "exponent": 1.0}, log=True)


def fit_polynomial(y: Uncertain, x: Uncertain, degree: int) -> Fit:
    """y = c0 + c1 z + c2 z² + ..., where z is x over its typical size, which keeps the problem well scaled."""
    middle = _typical(x)

    def polynomial(x: Any, **coefficients: float) -> Any:
        return sum(coefficient * (x / middle) ** power for power, coefficient in enumerate(coefficients.values()))

    return fit(polynomial, y, x, start={f"c{power}": _typical(y) for power in range(degree + 1)})


def distinct_values(x: Uncertain, enough: int) -> int:
    """How many values of x differ by more than their noise, counted up to `enough`."""
    present = np.isfinite(x.value)
    values, noise = x.value[present], np.sqrt(random_variance(x)[present])
    count = 0
    gap = 1e-4 * np.ptp(values) if len(values) else 0.0
    while len(values) and count < enough:
        lowest = values.argmin()
        beyond = values > values[lowest] + max(gap, 4 * noise[lowest])
        values, noise, count = values[beyond], noise[beyond], count + 1
    return count


def _require_support(unknowns: int, rows: int, xs: list[Uncertain]) -> None:
    if rows < unknowns:
        raise Unsupported(f"{_count(rows, 'usable row')} cannot fix {_count(unknowns, 'coefficient')}")
    if len(xs) == 1 and (distinct := distinct_values(xs[0], unknowns)) < unknowns:
        raise Unsupported(f"{_count(distinct, 'distinct setting')} cannot fix {_count(unknowns, 'coefficient')}")


def _select(column: Uncertain, rows: NDArray[np.bool_]) -> Uncertain:
    def pick(values: Any) -> Array:
        return np.broadcast_to(values, rows.shape) if rows.all() else np.broadcast_to(values, rows.shape)[rows]

    return Uncertain(pick(column.value), {source: pick(part) for source, part in column.parts.items()})


def _restore(estimate: Uncertain, rows: NDArray[np.bool_]) -> Uncertain:
    """Put each row's entry back in its place among all the rows."""
    parts = dict(estimate.parts)
    for source, part in estimate.parts.items():
        if not source.shared:
            parts[source] = np.zeros(len(rows))
            parts[source][rows] = part
    return Uncertain(estimate.value, parts)


def _typical(column: Uncertain) -> float:
    sizes = np.abs(np.atleast_1d(column.value))
    sizes = sizes[sizes > 0]
    return float(np.median(sizes)) if len(sizes) else 1.0


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"

"""Starting profiles for a cascade, by the bubble-point and sum-rates methods.

At given K-values the component balances are linear, so every iterate is positive and balanced, however
pure its products.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from pyomo.core import value

from procsyn import Phase
from procsyn.search import Vector
from procsyn_plugins.units.columns.cascade import KINDS, Cascade, Stage
from procsyn_plugins.units.columns.shell import start

_ENERGY_ROUNDS = 4
_PASSES, _TOLERANCE, _LARGEST_STEP = 60, 2e-3, 0.03


class Profile:
    """Numbers for the N stages present. Liquids are entries 0 to N - 1 of a vector, and vapours the N after.

    Args:
        vapour_fed: For each fed stage, the share of its feed that joins the vapour.
        boiled: For each heated or cooled stage, the vapour that leaves it, mol/s.
        temperature: Of every stage, to begin with, K.
    """

    def __init__(
        self,
        cascade: Cascade,
        vapour_fed: Mapping[Stage, float],
        boiled: Mapping[Stage, float],
        temperature: float,
    ) -> None:
        self._cascade, self._package = cascade, cascade.package
        self._stages = [stage for stage in cascade.stages if stage.is_present]
        self._place = {stage: number for number, stage in enumerate(self._stages)}
        count, names = len(self._stages), self._package.components
        self._fed = np.zeros((count, len(names)))
        for state, stage in cascade.feeds:
            self._fed[self._place[stage]] += [max(value(state.flow[name]), 0.0) for name in names]
        self._efficiency = np.array(
            [value(s.efficiency if s.efficiency is not None else 1) for s in self._stages]
        )
        self._pressure = [value(stage.pressure) for stage in self._stages]
        self._temperature = np.full(count, temperature)
        self._fractions = np.tile(self._fed.sum(axis=0) / self._fed.sum(), (2 * count, 1))
        self._route()
        rising = self._fed.sum(axis=1) * [vapour_fed.get(stage, 0.0) for stage in self._stages]
        held = {stage: (count + self._place[stage], flow) for stage, flow in boiled.items()}
        self._least = 1e-9 * self._fed.sum()
        self._totals = np.maximum(self._flows(np.repeat([0.0, 1.0], count), rising, held), self._least)

    def distil(self) -> None:
        """Constant molar overflow, then energy balances at the same reflux for as long as they differ."""
        condenser, reboiler, count = self._stages[0], self._stages[-1], len(self._stages)
        held = {condenser: (count, self._totals[count]), reboiler: (0, self._totals[0])}
        self._boil()
        for _ in range(_ENERGY_ROUNDS):
            wanted = np.maximum(self._flows(*self._enthalpies(), held), self._least)
            if (wanted < 0.2 * self._totals).any() or abs(np.log(wanted / self._totals)).max() < 0.15:
                break
            self._totals = wanted
            self._boil()

    def _boil(self) -> None:
        """Newton's method on the bubble-point conditions, held back while it is far off."""
        count, slopes = len(self._stages), self._slopes()
        low, high = self._cascade.limits
        for _ in range(_PASSES):
            k = self._k_values()
            amounts, solvers = self._balance(k)
            x = amounts[:count]
            misfit = np.log((k * x).sum(axis=1) / x.sum(axis=1))
            self._fractions = (self._fractions + 2 * amounts / amounts.sum(axis=1, keepdims=True)) / 3
            if (worst := abs(misfit).max()) < _TOLERANCE:
                break
            weights = k / (k * x).sum(axis=1, keepdims=True) - 1 / x.sum(axis=1, keepdims=True)
            own = (k * x * slopes).sum(axis=1) / (k * x).sum(axis=1)
            jacobian = np.diag(own * (1 + min(worst, 1.0) / 3))
            for i, solve in enumerate(solvers):
                pushes = np.vstack(
                    [np.zeros((count, count)), np.diag(self._efficiency * k[:, i] * x[:, i] * slopes[i])]
                )
                jacobian += weights[:, [i]] * solve(pushes)[:count]
            step = np.linalg.solve(jacobian, -misfit)
            step[(self._temperature == low) & (step < 0) | (self._temperature == high) & (step > 0)] = 0.0
            step *= _LARGEST_STEP / max(_LARGEST_STEP, abs(step).max())
            self._temperature = np.clip(self._temperature * np.exp(step), low, high)
        self._fractions = amounts / amounts.sum(axis=1, keepdims=True)

    def absorb(self) -> None:
        """The sum-rates method at one temperature, for a column in which the flows change instead."""
        for _ in range(_PASSES):
            amounts, _ = self._balance(self._k_values())
            sums = amounts.sum(axis=1)
            self._totals, self._fractions = self._totals * sums**0.7, amounts / sums[:, None]
            if abs(np.log(sums)).max() < _TOLERANCE:
                break

    def store(self) -> dict[Stage, float]:
        """Start the stages and the ports at these values, and return the heat that each stage needs, W."""
        count, k = len(self._stages), self._k_values()
        molar, heat_fed = self._enthalpies()
        for n, stage in enumerate(self._stages):
            self._store(stage, [(entry, self._totals[entry]) for entry in (n, count + n)], k[n], molar)
        for stage, passing in self._passing.items():  # an absent tray starts as the one above it
            flows = [
                (j, self._totals[j] - self._taken[j] if stated is None else stated)
                for j, stated in map(passing.__getitem__, KINDS)
            ]
            self._store(stage, flows, k[flows[0][0]], molar)
        self._cascade.guess_outlets()
        heat = self._totals * molar
        surplus = heat[:count] + heat[count:] - self._shares @ heat - heat_fed
        return dict(zip(self._stages, surplus.tolist(), strict=True))

    def _store(self, stage: Stage, flows: list[tuple[int, float]], k: Vector, molar: Vector) -> None:
        """`flows` are the entry and the amount of the liquid that leaves it, and of the vapour."""
        names, (n, _), block = self._package.components, flows[0], stage.block
        x = self._fractions[n]
        for name, fractions in {
            "x": x,
            "y": self._fractions[len(self._stages) + n],
            "ideal": k * x / (k @ x),
        }.items():
            if (variable := block.component(name)) is not None:
                variable.set_values(dict(zip(names, fractions.tolist(), strict=True)), skip_validation=True)
        start(stage.temperature, float(self._temperature[n]))
        for kind, (entry, amount) in zip(KINDS, flows, strict=True):
            total = start(stage.total[kind], float(amount))
            if stage.is_optional:
                start(block.heat[kind], total * float(molar[entry]))
                for name, share in zip(names, self._fractions[entry].tolist(), strict=True):
                    start(block.leaving[kind, name], total * share)

    def _route(self) -> None:
        """Which flow goes to which stage: all that is left of it, or a fixed amount."""
        count = len(self._stages)
        self._rest, stated = np.zeros((count, 2 * count)), np.zeros((count + 1, 2 * count))
        onward = {(link.source, link.kind): link.target for link in self._cascade.links}
        self._passing: dict[Stage, dict[str, tuple[int, float | None]]] = defaultdict(dict)
        for link in (link for link in self._cascade.links if link.source in self._place):
            source, target, passed = (
                self._place[link.source] + count * KINDS.index(link.kind),
                link.target,
                [],
            )
            while target and target not in self._place:
                passed.append(target)
                target = onward[target, link.kind]
            for absent in passed if target else ():
                self._passing[absent][link.kind] = source, None if link.amount is None else value(link.amount)
            if link.amount is not None:
                stated[self._place[target] if target else count, source] += value(link.amount)
            elif target:
                self._rest[self._place[target], source] = 1.0
        self._taken = stated.sum(axis=0)
        self._fixed = stated[:count] - self._rest * self._taken

    def _flows(self, heat: Vector, heat_fed: Vector, held: Mapping[Stage, tuple[int, float]]) -> Vector:
        """Total flows that balance moles and `heat` per mole. A `held` stage fixes some flow instead."""
        count = len(self._stages)
        net = np.hstack([np.eye(count)] * 2) - self._rest
        matrix = np.vstack([net, net * heat])
        known = np.concatenate(
            [self._fed.sum(axis=1) + self._fixed.sum(axis=1), heat_fed + self._fixed @ heat]
        )
        for stage, (entry, flow) in held.items():
            matrix[count + self._place[stage]], known[count + self._place[stage]] = (
                np.arange(2 * count) == entry,
                flow,
            )
        return np.linalg.solve(matrix, known)

    def _enthalpies(self) -> tuple[Vector, Vector]:
        """Of each flow, J/mol, and of what is fed to each stage, W."""
        fed = np.zeros(len(self._stages))
        for state, stage in self._cascade.feeds:
            fed[self._place[stage]] += value(state.total * state.enthalpy)
        return np.array([self._phase(entry).enthalpy for entry in range(2 * len(fed))]), fed

    @property
    def _shares(self) -> Vector:
        """The share of each flow that goes to each stage."""
        return np.maximum(self._rest + self._fixed / self._totals, 0.0)  # type: ignore[no-any-return]

    def _balance(self, k: Vector) -> tuple[Vector, list[Any]]:
        """Unnormalized fractions, and each component's factorized balances and Murphree equations."""
        count, efficiency = len(self._stages), self._efficiency
        entering = self._shares * self._totals
        rising = entering * (np.arange(2 * count) >= count)
        has_vapour = rising.sum(axis=1) > 0
        efficiency = self._efficiency = np.where(has_vapour, efficiency, 1.0)
        passing = (1 - efficiency)[:, None] * rising / np.where(has_vapour, rising.sum(axis=1), 1.0)[:, None]
        own = np.hstack([np.eye(count)] * 2)
        matrix = np.vstack([own * self._totals - entering, np.eye(count, 2 * count, count) - passing])
        solvers, liquids = [], np.arange(count)
        for ratios in k.T:
            matrix[count + liquids, liquids] = -efficiency * ratios
            solvers.append(_factorized(matrix))
        columns = [
            solve(np.append(fed, np.zeros(count))) for solve, fed in zip(solvers, self._fed.T, strict=True)
        ]
        return np.maximum(np.transpose(columns), 1e-200), solvers

    def _k_values(self) -> Vector:
        count = len(self._stages)
        ratios = [list(self._phase(n).k_values(self._phase(count + n)).values()) for n in range(count)]
        return np.array(ratios, dtype=float).clip(1e-12, 1e12)

    def _slopes(self) -> Vector:
        """d ln K / d ln T of each component."""
        before = self._k_values()[0]
        self._temperature *= 1.001
        return np.maximum(np.log(self._k_values()[0] / before) / 1e-3, 0.5)  # type: ignore[no-any-return]

    def _phase(self, entry: int) -> Phase:
        kind, n = divmod(entry, len(self._stages))
        fractions = dict(zip(self._package.components, self._fractions[entry].tolist(), strict=True))
        return self._package.phase(KINDS[kind], float(self._temperature[n]), self._pressure[n], fractions)


def _factorized(matrix: Vector) -> Any:
    """The function that solves with it. SciPy's own way to a sparse matrix costs more than the factors."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    columns, rows = np.divmod(np.flatnonzero(matrix.T != 0).astype(np.int32), len(matrix))
    starts = np.searchsorted(columns, np.arange(len(matrix) + 1)).astype(np.int32)
    return splu(sparse.csc_array((matrix[rows, columns], rows, starts), matrix.shape)).solve

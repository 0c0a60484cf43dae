"""Starting profiles for a cascade: constant molar overflow, solved for the temperatures.

At given K-values the component balances are linear, so every iterate is positive and balanced, however
pure its products. A tray that is absent is one with an efficiency of zero.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pyomo.core import value

from procsyn import Phase
from procsyn.search import Vector
from procsyn_plugins.units.columns.cascade import KINDS, Cascade, Stage
from procsyn_plugins.units.columns.shell import start

_PASSES, _TOLERANCE, _LARGEST_STEP = 60, 2e-3, 0.03


class Profile:
    """Numbers for each stage. Liquids are entries 0 to N - 1 of a vector, and vapours the N after them.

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
        self._cascade, self._stages, self._package = cascade, cascade.stages, cascade.unit.properties
        self._place = {stage: number for number, stage in enumerate(self._stages)}
        count, names = len(self._stages), self._package.components
        self._fed = np.zeros((count, len(names)))
        for state, stage in cascade.feeds:
            self._fed[self._place[stage]] += [max(value(state.flow[name]), 0.0) for name in names]
        self._efficiency = np.array(
            [value(s.flag) * value(s.efficiency if s.efficiency is not None else 1) for s in self._stages]
        )
        self._pressure = [value(stage.pressure) for stage in self._stages]
        self._temperature = np.full(count, temperature)
        self._fractions = np.tile(self._fed.sum(axis=0) / self._fed.sum(), (2 * count, 1))
        self._shares = self._overflow(vapour_fed, boiled)

    def distil(self) -> None:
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
            step *= min(1.0, _LARGEST_STEP / abs(step).max())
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
        count, names, k = len(self._stages), self._package.components, self._k_values()
        heat = self._totals * [self._phase(entry).enthalpy for entry in range(2 * count)]
        surplus = heat[:count] + heat[count:] - self._shares @ heat
        for state, stage in self._cascade.feeds:
            surplus[self._place[stage]] -= value(state.total * state.enthalpy)
        for n, stage in enumerate(self._stages):
            x, y = self._fractions[n], self._fractions[count + n]
            ideal = k[n] * x / (k[n] @ x)
            vectors = {
                "x": x,
                "y": y if stage.is_present or stage.efficiency is not None else ideal,
                "ideal": ideal,
            }
            for name, fractions in vectors.items():
                if (variable := stage.block.component(name)) is not None:
                    variable.set_values(
                        dict(zip(names, fractions.tolist(), strict=True)), skip_validation=True
                    )
            start(stage.temperature, float(self._temperature[n]))
            for kind, entry in zip(KINDS, (n, count + n), strict=True):
                total = start(stage.total[kind], float(self._totals[entry]))
                if stage.is_optional:
                    start(stage.block.heat[kind], float(heat[entry]))
                    for name, share in zip(names, self._fractions[entry].tolist(), strict=True):
                        start(stage.block.leaving[kind, name], total * share)
        self._cascade.guess_outlets()
        return dict(zip(self._stages, surplus.tolist(), strict=True))

    def _overflow(self, vapour_fed: Mapping[Stage, float], boiled: Mapping[Stage, float]) -> Vector:
        """Set the total flows, and return the share of each that goes to each stage."""
        count = len(self._stages)
        rest, stated = np.zeros((count, 2 * count)), np.zeros((count + 1, 2 * count))
        for link in self._cascade.links:
            source = self._place[link.source] + count * KINDS.index(link.kind)
            if link.amount is not None:
                stated[self._place[link.target] if link.target else count, source] += value(link.amount)
            elif link.target:
                rest[self._place[link.target], source] = 1.0
        fixed = stated[:count] - rest * stated.sum(axis=0)
        is_vapour, fed = np.arange(2 * count) >= count, self._fed.sum(axis=1)
        rising = fed * [vapour_fed.get(stage, 0.0) for stage in self._stages]
        own = np.hstack([np.eye(count)] * 2)
        matrix = np.vstack([own - rest, (own - rest) * is_vapour])
        known = np.concatenate([fed + fixed.sum(axis=1), rising + fixed @ is_vapour])
        for stage, vapour in boiled.items():
            row = count + self._place[stage]
            matrix[row], known[row] = np.arange(2 * count) == row, vapour
        self._totals = np.maximum(np.linalg.solve(matrix, known), 1e-9 * fed.sum())
        return np.maximum(rest + fixed / self._totals, 0.0)  # type: ignore[no-any-return]

    def _balance(self, k: Vector) -> tuple[Vector, list[Any]]:
        """Unnormalized fractions, and each component's factorized balances and Murphree equations."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        count, efficiency = len(self._stages), self._efficiency
        entering = self._shares * self._totals
        rising = entering * (np.arange(2 * count) >= count)
        has_vapour = rising.sum(axis=1) > 0
        efficiency = self._efficiency = np.where(has_vapour, efficiency, 1.0)
        passing = (1 - efficiency)[:, None] * rising / np.where(has_vapour, rising.sum(axis=1), 1.0)[:, None]
        own = np.hstack([np.eye(count)] * 2)
        common = sparse.csc_array(
            np.vstack([own * self._totals - entering, np.eye(count, 2 * count, count) - passing])
        )
        solvers = [
            splu(sparse.csc_array(common - sparse.diags(efficiency * ratios, -count, common.shape))).solve
            for ratios in k.T
        ]
        columns = [
            solve(np.append(fed, np.zeros(count))) for solve, fed in zip(solvers, self._fed.T, strict=True)
        ]
        return np.maximum(np.transpose(columns), 1e-200), solvers

    def _k_values(self) -> Vector:
        count = len(self._stages)
        ratios = [list(self._phase(n).k_values(self._phase(count + n)).values()) for n in range(count)]
        return np.clip(ratios, 1e-12, 1e12)

    def _slopes(self) -> Vector:
        """d ln K / d ln T of each component."""
        before = self._k_values()[0]
        self._temperature *= 1.001
        return np.maximum(np.log(self._k_values()[0] / before) / 1e-3, 0.5)  # type: ignore[no-any-return]

    def _phase(self, entry: int) -> Phase:
        kind, n = divmod(entry, len(self._stages))
        fractions = dict(zip(self._package.components, self._fractions[entry].tolist(), strict=True))
        return self._package.phase(KINDS[kind], float(self._temperature[n]), self._pressure[n], fractions)

"""From a file to a problem."""

import re
import tomllib
from pathlib import Path
from typing import Any

from procsyn import Problem, Range, ReactionStep, Run, Superstructure, Synthesis
from procsyn_plugins.properties import NRTL, Ideal, PengRobinson, Wilson
from procsyn_plugins.units import Arrhenius, Feed, Product, Reaction


def _spec(x: Any) -> Any:
    if isinstance(x, dict):
        return {k: _spec(v) for k, v in x.items()}
    if not isinstance(x, str):
        return x
    if x[:2] in (">=", "<="):
        return Range(low=x[2:].strip()) if x[0] == ">" else Range(high=x[2:].strip())
    if m := re.fullmatch(r"(\S+)(.*) to (\S+)(.*)", x):
        return Range(m[1] + (m[2] or m[4]), m[3] + m[4])
    return x


def read(path: Path, run: Run) -> Problem:
    """The problem in a file."""
    data = tomllib.loads(path.read_text("utf-8"))
    names, given = data["components"], data.get("properties", "auto")
    given = {"method": given} if isinstance(given, str) else given
    method = re.sub(r"\W", "", given.get("method", "auto").lower())
    gases = [
        n for n in names if n in ("hydrogen", "methane", "nitrogen", "oxygen", "argon", "carbon monoxide")
    ]
    kinds: Any = {"auto": Ideal, "ideal": Ideal, "nrtl": NRTL, "wilson": Wilson}
    package = (
        PengRobinson(names) if "peng" in method else kinds[method](names, given.get("noncondensables", gases))
    )
    graph = Superstructure(package)
    for name, feed in data.get("feeds", {}).items():
        usual = {"composition": {name: 1.0}, "pressure": "1 atm"}
        usual |= {} if "vapour_fraction" in feed else {"temperature": "25 degC"}
        graph.add(name, Feed(**usual | _spec(feed)))
    for name, product in data.get("products", {}).items():
        product = _spec(product)
        if not isinstance(product.get("purity", {}), dict):
            product["purity"] = {product.pop("component", name): product["purity"]}
        graph.add(name, Product(**product))
    reactors = data.get("reactors") or {"reactor": data.get("reactor", {})}
    steps = []
    for name, reactor in reactors.items():
        own = [
            _reaction(r) for r in data.get("reactions", []) if r.get("reactor", next(iter(reactors))) == name
        ]
        reactor = _spec(reactor)
        reactor["ratios"] = {tuple(k.split("/")): v for k, v in reactor.get("ratios", {}).items()}
        reactor["phase"] = {"gas": "vapour", "vapor": "vapour"}.get(
            reactor.get("phase"), reactor.get("phase")
        )
        steps += [ReactionStep(own, name=name, **reactor)] if own else []
    sold = any("price" in product for product in data.get("products", {}).values())
    objective = data.get("objective", "profit" if sold else "annual cost")
    return Problem(graph, objective, synthesis=Synthesis(steps, **data.get("synthesis", {})))


def _law(r: dict[str, Any], prefix: str) -> Arrhenius | None:
    if prefix + "rate_constant" not in r:
        return None
    return Arrhenius(
        r[prefix + "rate_constant"],
        r.get(prefix + "activation_energy"),
        orders=r.get(prefix + "orders"),
        at=r.get("reference_temperature"),
    )


def _reaction(r: dict[str, Any]) -> Reaction:
    rest = {key: _spec(r[key]) for key in ("equilibrium", "basis", "heat", "conversion") if key in r}
    return Reaction(r["equation"], _law(r, ""), reverse=_law(r, "reverse_"), **rest)

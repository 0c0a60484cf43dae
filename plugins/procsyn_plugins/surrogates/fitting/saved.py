"""A surrogate as a JSON file."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from procsyn import ProblemError
from procsyn.errors import located
from procsyn_plugins.files.content import content_of
from procsyn_plugins.saved.shapes import Accuracy
from procsyn_plugins.surrogates.fitting.box import Box, Input
from procsyn_plugins.surrogates.fitting.fences import Fence
from procsyn_plugins.surrogates.fitting.fitted import Fitted
from procsyn_plugins.surrogates.fitting.formula import Formula
from procsyn_plugins.surrogates.fitting.radial import Radial

FORMAT_VERSION = 1
_MOST_BYTES = 50 * 10**6
_Positive = Annotated[float, Field(gt=0)]
_Power = Annotated[float, Field(ge=-3, le=3)] | Literal["log", "exp"]


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _Input(_Part):
    name: str
    low: float
    high: float
    measure: str


class _Output(_Part):
    terms: list[list[tuple[Annotated[int, Field(ge=0)], _Power]]]
    coefficients: list[float]
    centres: list[list[float]]
    weights: list[float]
    sharpness: _Positive
    is_share: bool
    least: _Positive
    accuracy: Accuracy


class _Document(_Part):
    format_version: Literal[1]
    inputs: list[_Input]
    outputs: dict[str, _Output] = Field(min_length=1)
    fences: list[tuple[list[float], float, float]]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        count, outputs = len(self.inputs), self.outputs.values()
        pairs = [(len(fence[0]), count) for fence in self.fences]
        for o in outputs:
            pairs += [(len(o.terms), len(o.coefficients)), (len(o.centres), len(o.weights))]
            pairs += [(len(centre), count) for centre in o.centres]
        factors = [factor for o in outputs for term in o.terms for factor in term]
        if any(a != b for a, b in pairs) or any(place >= count for place, _ in factors):
            raise ValueError("Its lists differ in length")
        if any(self.inputs[place].low <= 0 for place, power in factors if power not in (1, 2, 3, "exp")):
            raise ValueError("A term has no value in part of its range")
        return self


def text_of(fitted: Fitted) -> str:
    outputs = {
        name: {
            "terms": formula.terms,
            "coefficients": formula.coefficients,
            "centres": formula.radial.centres.tolist(),
            "weights": formula.radial.weights.tolist(),
            "sharpness": formula.radial.sharpness,
            "is_share": formula.is_share,
            "least": formula.least,
            "accuracy": fitted.accuracy[name],
        }
        for name, formula in fitted._formulas.items()
    }
    inputs = [entry._asdict() for entry in fitted._box.inputs]
    document = {
        "format_version": FORMAT_VERSION,
        "inputs": inputs,
        "outputs": outputs,
        "fences": fitted._fences,
    }
    return json.dumps(document, allow_nan=False) + "\n"


def read_fitted(path: Path) -> Fitted:
    with located(f"Cannot read {path}"):
        remedy = "Name a file that Fitted.save has written."
        document = _checked(content_of(path, _MOST_BYTES, if_unreadable=remedy, if_large=remedy))
        box = Box([Input(**entry.model_dump()) for entry in document.inputs])
        formulas = {name: _formula(box, output) for name, output in document.outputs.items()}
    accuracy = {name: output.accuracy.model_dump() for name, output in document.outputs.items()}
    return Fitted(box, formulas, accuracy, [Fence(*fence) for fence in document.fences])


def _checked(content: bytes) -> _Document:
    try:
        return _Document.model_validate_json(content.decode(json.detect_encoding(content), "replace"))
    except ValidationError as error:
        first = error.errors(include_url=False)[0]
    if (
        first["loc"] == ("format_version",)
        and type(first["input"]) is int
        and first["input"] > FORMAT_VERSION
    ):
        raise ProblemError(
            f"Its format_version, {first['input']}, is a newer one. Upgrade procsyn to read it."
        )
    where = f" at {'.'.join(map(str, first['loc']))!r:.120}" if first["loc"] else ""
    fault = first["msg"].removeprefix("Value error, ")
    raise ProblemError(f"It is damaged{where}, or no surrogate. {fault}. Restore it, or fit it again.")


def _formula(box: Box, saved: _Output) -> Formula:
    centres = np.reshape(saved.centres, (-1, len(box.inputs)))
    radial = Radial(centres, np.array(saved.weights), saved.sharpness)
    formula = Formula(
        box, [*map(tuple, saved.terms)], saved.coefficients, radial, saved.is_share, saved.least
    )
    with suppress(ArithmeticError):
        if np.isfinite([*formula.regression.values()]).all():
            return formula
    raise ProblemError(
        "It is damaged: a term overflows in the ranges of its inputs. Restore it, or fit it again."
    )

"""Recognizes the failures that come from a missing compiled extension."""

from collections.abc import Iterator
from traceback import walk_tb

_INSTALL = "Install them with `idaes get-extensions`"
_HELMHOLTZ = (
    f"IAPWS-95 and the other Helmholtz equations of state need IDAES's compiled extensions. {_INSTALL}, "
    "or use another property package, such as modular_configuration(['water'])."
)
_CUBIC = (
    "A cubic equation of state needs IDAES's compiled extensions, except inside `with pip_only():`. "
    f"{_INSTALL}, or build the model and its properties inside that context."
)
_FUNCTION = (
    f"The model calls a function from IDAES's compiled extensions. {_INSTALL}. If it is that of "
    "delta_temperature_underwood_callback, you can instead build the exchanger inside `with pip_only():`, "
    "or use delta_temperature_lmtd_smooth_callback."
)
_PYNUMERO = (
    f"Jacobians in IDAES's diagnostics and scaling need its compiled extensions. {_INSTALL}, "
    "or scale by hand or by the magnitudes of the variables."
)
_BY_MESSAGE = {
    "helmholtz eos external functions": _HELMHOLTZ,
    "cubic root external functions": _CUBIC,
    "pynumero asl": _PYNUMERO,
    "pynumero not available": _PYNUMERO,
}


def remedy(error: BaseException) -> str | None:
    """What to do about an error, if it or one that led to it comes from IDAES's missing extensions."""
    for cause in _chain(error):
        for phrase, advice in _BY_MESSAGE.items():
            if phrase in str(cause).lower():
                return advice
        if _lacks_library(cause):
            return _FUNCTION
    return None


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _lacks_library(error: BaseException) -> bool:
    """Pyomo's message says nothing here, so the place where it failed must."""
    places = {frame.f_code.co_name for frame, _ in walk_tb(error.__traceback__)}
    return isinstance(error, AttributeError) and bool(places & {"set_pyomo_amplfunc_env", "amplfunc_merge"})

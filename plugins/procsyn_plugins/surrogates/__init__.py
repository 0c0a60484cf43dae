"""Surrogates of slow and black-box units.

Pedrozo, Rodriguez Reartes, Bernal, Vecchietti, Diaz and Grossmann, "Hybrid model generation for
superstructure optimization with Generalized Disjunctive Programming".
"""

from typing import TYPE_CHECKING

from procsyn.lazy import on_first_use as _on_first_use
from procsyn_plugins.surrogates.marks import Surrogate, Surrogates

if TYPE_CHECKING:
    from procsyn_plugins.surrogates.alone import fit
    from procsyn_plugins.surrogates.fitting.fitted import Fitted
    from procsyn_plugins.surrogates.units.black_box import BlackBox

__all__ = ["BlackBox", "Fitted", "Surrogate", "Surrogates", "fit"]

__getattr__ = _on_first_use(
    __name__, {"alone": "fit", "fitting.fitted": "Fitted", "units.black_box": "BlackBox"}
)

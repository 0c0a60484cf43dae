"""Interactive synthesis: the search one step at a time, with the engineer's hand on it.

After the interactive mode of PROSYN (Kravanja and Grossmann). Names are imported on first use, since
``procsyn --help`` loads the command that lies in this package.
"""

from typing import TYPE_CHECKING

from procsyn.lazy import on_first_use as _on_first_use

if TYPE_CHECKING:
    from procsyn_plugins.explore.explorer import Explorer
    from procsyn_plugins.explore.records import Difference, Proposal, Trial

__all__ = ["Difference", "Explorer", "Proposal", "Trial"]

__getattr__ = _on_first_use(__name__, {"explorer": "Explorer", "records": "Difference Proposal Trial"})

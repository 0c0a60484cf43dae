"""Stand-ins for IDAES's compiled extensions, so that it runs on pip packages alone."""

from procsyn_idaes.extensions.context import pip_only
from procsyn_idaes.extensions.logs import silenced
from procsyn_idaes.extensions.remedies import remedy

__all__ = ["pip_only", "remedy", "silenced"]

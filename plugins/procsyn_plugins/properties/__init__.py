"""Property packages, and flashes of numbers on any of them."""

from procsyn import PropertyPackage, hookimpl

__all__: list[str] = []


@hookimpl
def procsyn_properties() -> list[type[PropertyPackage]]:
    """The built-in packages."""
    return []

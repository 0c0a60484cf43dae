"""IDAES property and reaction packages, as procsyn sees them."""

"""Units as true models, and the units that stand in for them."""

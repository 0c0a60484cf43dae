"""``procsyn pinch``: the targets, curves and networks of a stream table."""

"""Tables as people really save them: encodings, separators, decimal commas and workbooks.

A reader describes its table by a `TableKind`, and `grid_of` gives it the cells.
"""

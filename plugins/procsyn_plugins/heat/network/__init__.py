"""Exchanger networks in stages (Yee and Grossmann, 1990, Comput. Chem. Eng. 14, 1165)."""

"""Views of the whole program: proven bounds, valid relaxations, tangents and a normal form."""

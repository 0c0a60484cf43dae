"""Published stream tables, in SI units."""

from procsyn_plugins.heat.network.terms import Law, Level, Terms
from procsyn_plugins.heat.streams import Stream


def table(*rows):
    """Streams from rows of name, supply, target, kW/K and kW/(m^2 K)."""
    return [Stream(name, a, b, 1e3 * cp * (b - a), 1e3 * film) for name, a, b, cp, film in rows]


def levels(hot, cold, heating="steam"):
    """A hot utility and water from supply, target, USD/(kW yr) and kW/(m^2 K)."""
    rows = ((heating, *hot), ("water", *cold))
    return [Level(name, a, b, price / 1e3, 1e3 * film, name == heating) for name, a, b, price, film in rows]


def synheat():
    streams = table(
        ("H1", 650, 370, 10, 1), ("H2", 590, 370, 20, 1), ("C1", 410, 650, 15, 1), ("C2", 350, 500, 13, 1)
    )
    law = Law(5500, 150, 1)
    return streams, Terms(levels((680, 680, 80, 5), (300, 320, 15, 1)), 2, 10, 10, law, law, "chen")


def yee_grossmann():
    rows = (("H1", 443, 333, 30), ("H2", 423, 303, 15), ("C1", 293, 408, 20), ("C2", 353, 413, 40))
    utilities = levels((450, 450, 80, 4.8), (293, 313, 20, 1.6))
    terms = Terms(utilities, 3, 1, 1, Law(0, 1000, 0.6), Law(0, 1200, 0.6))
    return table(*((*row, 1.6) for row in rows)), terms


def ten_sp1():
    rows = (
        ("H1", 433.15, 366.45, 8.8),
        ("H2", 522.05, 410.95, 10.6),
        ("H3", 499.85, 338.75, 14.8),
        ("H4", 544.25, 422.05, 12.6),
        ("H5", 472.05, 338.75, 17.7),
        ("C1", 333.15, 433.15, 7.6),
        ("C2", 388.75, 494.85, 6.1),
        ("C3", 310.95, 494.25, 8.4),
        ("C4", 355.35, 449.85, 17.3),
        ("C5", 366.45, 477.55, 13.9),
    )
    utilities, law = levels((513.15, 513.15, 200, 3.4), (298.15, 313.15, 10, 1.7)), Law(4000, 146, 0.6)
    return table(*((*row, 1.7) for row in rows)), Terms(utilities, 2, 10, 10, law, law, "chen")


def aromatics(approach=1):
    rows = (
        ("H1", 327, 40, 100, 0.5),
        ("H2", 220, 160, 160, 0.4),
        ("H3", 220, 60, 60, 0.14),
        ("H4", 160, 45, 400, 0.3),
        ("C1", 100, 300, 100, 0.35),
        ("C2", 35, 164, 70, 0.7),
        ("C3", 85, 138, 350, 0.5),
        ("C4", 60, 170, 60, 0.14),
        ("C5", 140, 300, 200, 0.6),
    )
    streams = table(*((name, a + 273.15, b + 273.15, cp, film) for name, a, b, cp, film in rows))
    utilities = levels((603.15, 523.15, 60, 0.5), (288.15, 303.15, 6, 0.5), "hot oil")
    law = Law(2000, 70, 1)
    return streams, Terms(utilities, 4, approach, approach, law, law, "chen")

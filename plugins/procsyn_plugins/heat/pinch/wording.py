"""Figures as the terminal and the plots write them."""

import math

ZERO_CELSIUS = 273.15


def amount(number: float, digits: int = 6) -> str:
    """So many significant digits, with no exponent and no zeros after the last decimal.

    >>> amount(1921.96), amount(2.9e6), amount(0.5)
    ('1921.96', '2900000', '0.5')
    """
    decimals = min(12, max(0, digits - 1 - math.floor(math.log10(abs(number))))) if number else 0
    text = f"{number:z.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def kilowatts(watts: float, digits: int = 6) -> str:
    """With its unit."""
    return f"{amount(watts / 1000, digits)} kW"


def degrees(kelvins: float) -> str:
    """In both scales.

    >>> degrees(433.15)
    '433.15 K (160 °C)'
    """
    return f"{amount(kelvins)} K ({amount(round(kelvins - ZERO_CELSIUS, 3))} °C)"

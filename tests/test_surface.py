"""What programs are written against stays, and grows only on purpose."""

import importlib
import pkgutil

import procsyn_plugins
from surface import PINNED, modules, surface


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_nothing_that_was_released_has_gone_or_changed():
    assert sorted(pinned().difference(surface(only_described=False))) == []


def test_all_that_is_public_is_pinned():
    """If it is meant to be public for ever, run: python tests/surface.py"""
    assert sorted(set(surface()) - pinned()) == []


def test_every_plugin_package_with_public_names_is_on_the_api_page():
    names = [f"procsyn_plugins.{found.name}" for found in pkgutil.iter_modules(procsyn_plugins.__path__)]
    assert {name for name in names if hasattr(importlib.import_module(name), "__all__")} <= {*modules()}

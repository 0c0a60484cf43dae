"""Flowsheet drawings."""

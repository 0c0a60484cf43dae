"""Columns: tray by tray, and by shortcut."""

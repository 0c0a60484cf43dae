"""IDAES units and flowsheets as unit types."""

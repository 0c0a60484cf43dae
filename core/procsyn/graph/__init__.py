"""The superstructure graph (PSG) of Chen et al., "Pyosyn", section 3: plain data with no Pyomo object."""

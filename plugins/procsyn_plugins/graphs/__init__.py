"""What the three graph stages share: reading annotations, and asking the unit library."""

"""The Kaibel dividing-wall column."""

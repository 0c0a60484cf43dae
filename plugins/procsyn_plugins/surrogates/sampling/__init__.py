"""Getting samples of a true model: where to take them, taking them safely, and keeping them."""

"""Reading a saved result. It is imported on first use, since it needs pydantic."""

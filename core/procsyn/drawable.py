"""What has a flowsheet drawing."""


class Drawable:
    """A problem or a design."""

"""``python -m procsyn``."""

from procsyn.cli.app import main

if __name__ == "__main__":
    main()

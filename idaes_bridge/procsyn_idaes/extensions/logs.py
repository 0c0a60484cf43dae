"""Keeps IDAES and Pyomo off the terminal."""

import io
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout

import idaes  # noqa: F401 (its handlers must exist, and hold the real stdout, before any redirection)

_PACKAGES = ("idaes", "pyomo")
_PER_MODEL = ("idaes.init.", "idaes.solve.", "idaes.model.")


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what IDAES and Pyomo log, and whatever is printed. Other packages' logs go on."""

    def foreign(record: logging.LogRecord) -> bool:
        return record.name.partition(".")[0] not in _PACKAGES

    # Raising the levels would not do: each initializer sets those of its own loggers.
    handlers = {handler for logger in [logging.root, *_loggers()] for handler in logger.handlers}
    with levels_kept(), redirect_stdout(io.StringIO()), ExitStack() as stack:
        for handler in handlers:
            handler.addFilter(foreign)
            stack.callback(handler.removeFilter, foreign)
        yield


@contextmanager
def levels_kept() -> Iterator[None]:
    """Undo the levels that IDAES's initializers leave on their loggers."""
    levels = {logger: logger.level for logger in _loggers()}
    try:
        yield
    finally:
        for logger in _loggers():
            level = levels.get(logger, logging.NOTSET if logger.name.startswith(_PER_MODEL) else logger.level)
            if level != logger.level:
                logger.setLevel(level)


def _loggers() -> list[logging.Logger]:
    return [
        logger
        for name, logger in list(logging.root.manager.loggerDict.items())
        if isinstance(logger, logging.Logger) and name.partition(".")[0] in _PACKAGES
    ]

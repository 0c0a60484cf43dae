"""What a point of a sweep gains from the one before: its processor time alone, and as the second of two."""

import time

from procsyn import hookimpl, load
from procsyn_plugins.studies import sweep

STEPS = {
    "methanol": ("cheap_feed_price", 0.026, 0.0286),
    "syngas": ("delivery_pressure", 1.0, 1.1),
    "hda-shortcut": ("hydrogen_price", 2.5, 2.75),
    "benzene-chlorination": ("steam_price", 7.78, 8.56),
}


class Clock:
    """Notes when the last search began."""

    began = 0.0

    @hookimpl(tryfirst=True)
    def procsyn_solve(self) -> None:
        self.began = time.process_time()


if __name__ == "__main__":
    for case, (name, before, value) in STEPS.items():
        for label, values in ("second", [before, value]), ("alone", [value]):
            point = sweep(load(case), {name: values}, plugins=[clock := Clock()]).points[-1]
            seconds = time.process_time() - clock.began
            print(f"{case:22} {label:7} {seconds:5.1f} s  {point.objective:.7g}", flush=True)

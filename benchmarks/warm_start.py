"""What a point of a sweep gains from the one before: its seconds alone, and as the second of two."""

from procsyn import load
from procsyn_plugins.studies import sweep

STEPS = {
    "methanol": ("cheap_feed_price", 0.026, 0.0286),
    "syngas": ("delivery_pressure", 1.0, 1.1),
    "hda-shortcut": ("hydrogen_price", 2.5, 2.75),
    "benzene-chlorination": ("steam_price", 7.78, 8.56),
}

if __name__ == "__main__":
    for case, (name, before, value) in STEPS.items():
        warm, cold = (sweep(load(case), {name: values}).points[-1] for values in ([before, value], [value]))
        for label, point in ("alone", cold), ("second", warm):
            print(f"{case:22} {label:7} {point.result.seconds:5.1f} s  {point.objective:.7g}", flush=True)

import os

from hypothesis import HealthCheck, Phase, settings

# Parallel workers inherit a width of 80, which would wrap the reports.
os.environ.pop("COLUMNS", None)

# No shrinking: with a solver in each example it takes many minutes.
settings.register_profile(
    "seeded",
    derandomize=True,
    phases=[Phase.explicit, Phase.generate],
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

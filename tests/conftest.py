from hypothesis import HealthCheck, Phase, settings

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

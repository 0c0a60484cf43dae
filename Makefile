PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PARALLEL ?= --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: demo test test-slow lint benchmark

demo: .venv/installed
	$(BIN)/procsyn run examples/benzene-chlorination.toml

test: .venv/installed-test
	$(BIN)/python -m pytest $(PARALLEL) -rfEs

test-slow: .venv/installed-test
	$(BIN)/python -m pytest $(PARALLEL) -m slow

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-idaes
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/first_sighting.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/startup.py
	$(BIN)/python benchmarks/time_limit.py
	$(BIN)/python benchmarks/rigorous.py
	$(BIN)/python benchmarks/recycles.py
	$(BIN)/python benchmarks/robustness.py
	$(BIN)/python benchmarks/idaes_cases.py
	$(BIN)/python benchmarks/pinch_scaling.py
	$(BIN)/python benchmarks/networks.py
	$(BIN)/python benchmarks/heat_integration.py
	$(BIN)/python benchmarks/uncertainty.py
	$(BIN)/python benchmarks/scenarios.py
	$(BIN)/python benchmarks/workers.py
	$(BIN)/python benchmarks/warm_start.py
	$(BIN)/python benchmarks/surrogates.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@

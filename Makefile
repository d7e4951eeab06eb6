PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEVELOPING := .venv/.developing

.PHONY: install run serve test test-oldest lint bench calibrate soak figures

install: $(INSTALLED)

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "lfscan needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(DEVELOPING): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $(INSTALLED) $@

run: $(INSTALLED)
	$(BIN)/lfscan run examples/published.yaml --out results/published.zarr
	$(BIN)/lfscan plot results/published.zarr coupling --out results/published.png --overwrite

serve: $(INSTALLED)
	$(BIN)/lfscan serve --data lfscan-data

test: $(DEVELOPING)
	$(BIN)/python -m pytest -n 2 --dist loadfile

test-oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	sed -nE 's/^    "([a-z0-9-]+)>=([0-9.]+).*/\1==\2.*/p' pyproject.toml | grep -v setuptools >.venv-oldest/floors.txt
	.venv-oldest/bin/python -m pip install --quiet --constraint .venv-oldest/floors.txt --editable '.[dev]'
	.venv-oldest/bin/python -m pytest -n 2 --dist loadfile

lint: $(DEVELOPING)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(DEVELOPING)
	$(BIN)/python -m benchmarks.engine
	$(BIN)/python -m benchmarks.structure
	$(BIN)/python -m benchmarks.mesons
	$(BIN)/python -m benchmarks.service
	$(BIN)/python -m benchmarks.growth
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.release
	$(BIN)/python -m benchmarks.released_service

calibrate: $(INSTALLED)
	$(BIN)/python -m scripts.calibration.domain
	$(BIN)/python -m scripts.calibration.whole_range
	$(BIN)/python -m scripts.calibration.release
	$(BIN)/python -m scripts.calibration.nakanishi
	$(BIN)/python -m scripts.calibration.structure domain
	$(BIN)/python -m scripts.calibration.mesons
	$(BIN)/python -m scripts.calibration.contour reference typical above light corners single --points 60 --seed 7
	$(BIN)/python -m scripts.calibration.contour reducer excited sums --points 30 --seed 7

soak: $(DEVELOPING)
	$(BIN)/python -m scripts.soak

figures: $(INSTALLED)
	$(BIN)/python scripts/figures.py

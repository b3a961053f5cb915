PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
SNAKEMAKE := $(BIN)/python -m snakemake
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c requirements.lock

.PHONY: paper smoke test lint verify reference bench

paper: .venv/with-run
	$(SNAKEMAKE) --cores $(CORES)

smoke: .venv/with-run
	$(SNAKEMAKE) --cores $(CORES) --configfile config/smoke.yaml

test: lint
	$(BIN)/python -m pytest -q -n 2 --dist loadgroup
	$(MAKE) smoke

lint: .venv/with-test
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/python -m snakefmt --check Snakefile workflow
	$(SNAKEMAKE) --lint --configfile config/smoke.yaml

verify: .venv/with-run
	$(BIN)/python -m dpsaddle verify results/paper reference/paper

# Only on purpose: no run touches the reference.
reference: paper
	mkdir -p reference/paper
	cp results/paper/*.csv results/paper/manifest.json reference/paper

bench: .venv/with-bench
	$(BIN)/python benchmarks/loops.py

.venv/with-run: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@

.venv/with-%: .venv/with-run
	$(INSTALL) -e '.[$*]'
	touch $@

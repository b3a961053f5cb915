PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
SNAKEMAKE := $(BIN)/python -m snakemake
# Most installed modules are never imported. Python compiles the others, and must keep the result.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check -c requirements.lock

# Snakemake fails without a cache that it can write to.
ifeq ($(shell test -w "$$HOME" -o -n "$$XDG_CACHE_HOME" || echo read-only),read-only)
export XDG_CACHE_HOME := $(CURDIR)/.snakemake/cache
endif

.PHONY: paper smoke test lint verify publish publish-learner bench

paper: .venv/with-run
	$(SNAKEMAKE) --cores $(CORES)

smoke: .venv/with-run
	$(SNAKEMAKE) --cores $(CORES) --configfile config/smoke.yaml

test: .venv/with-test
	$(MAKE) -j 2 lint smoke
	$(BIN)/python -m pytest -q -n 2 --dist loadgroup

lint: .venv/with-test
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/python -m snakefmt --check Snakefile workflow
	$(SNAKEMAKE) --lint --configfile config/smoke.yaml

verify: .venv/with-run
	$(BIN)/python -m dpsaddle verify results/paper results/published

# Only on purpose: no run touches the committed copy.
publish: paper
	rm -f results/published/*.* figures/published/*.*
	cp results/paper/*.* results/published
	gzip -9 --no-name results/published/runs.csv
	cp figures/paper/*.png figures/published

publish-learner: .venv/with-run
	$(SNAKEMAKE) --cores $(CORES) --configfile config/supplement.yaml --config only=learner
	mkdir -p results/published/learner figures/published/learner
	cp results/supplement-part/shares.csv results/published/learner
	cp figures/supplement-part/shares.png figures/published/learner

bench: .venv/with-bench
	$(BIN)/python benchmarks/loops.py
	$(BIN)/python benchmarks/million.py

.venv/with-run: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@

.venv/with-%: .venv/with-run
	$(INSTALL) -e '.[$*]'
	touch $@

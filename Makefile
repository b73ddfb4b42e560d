# Each target sets up .venv first. ARGS goes to Snakemake or pytest: make ARGS=fig06
# RESULTS names another output folder.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
RUN := @$(BIN)/tugcore run --cores $(CORES)
SNAKEMAKE := $(RUN) --no-own-config
PYTEST := $(BIN)/python -m pytest
ELSEWHERE := $(if $(RESULTS),--config "results=$(RESULTS)")
READY := .venv/.ready
EXPLORER := src/tugcore/targets/explorer/page

.PHONY: all quick sweeps report prune test test-workflow test-install test-slurm test-browser test-setup lint docs pictures check baseline bench

all: $(READY)
	$(SNAKEMAKE) $(ARGS) $(ELSEWHERE)

quick: $(READY)
	$(RUN) --quick $(ARGS) $(ELSEWHERE)

sweeps prune: $(READY)
	$(SNAKEMAKE) $@ $(ARGS) $(ELSEWHERE)

# The report covers the targets in ARGS: make report ARGS="all sweeps"
report: $(READY)
	$(SNAKEMAKE) $(ARGS) $(ELSEWHERE)
	$(SNAKEMAKE) $(ARGS) $(ELSEWHERE) --report "$(or $(RESULTS),results)/report.html"

test: $(READY)
	$(PYTEST) -n auto --dist loadgroup $(ARGS)

# Whole runs of the workflow, and all else that takes too long for `make test`.
test-workflow: $(READY)
	$(PYTEST) -n auto --dist loadgroup -m "workflow or slow" $(ARGS)

test-install: $(READY)
	$(PYTEST) -m install $(ARGS)

test-slurm: $(READY)
	$(PYTEST) -m slurm $(ARGS)

# It needs npm, and Chromium or Chrome.
test-browser: .venv/.browser .venv/.docs
	npm install --prefix tests/browser --no-package-lock --no-audit --no-fund --loglevel error
	tests/browser/node_modules/.bin/eslint --config tests/browser/eslint.config.js $(EXPLORER)
	$(PYTEST) -m browser tests/browser $(ARGS)

# The GitHub workflow and environment.yml, as their own tools see them. It needs micromamba.
test-setup:
	micromamba create --yes --quiet --prefix ./build/actionlint --override-channels --channel conda-forge actionlint
	build/actionlint/bin/actionlint .github/workflows/*.yml
	micromamba create --yes --quiet --prefix ./build/conda --file environment.yml
	build/conda/bin/tugcore run table1 --no-own-config --cores 1 --config results=build/conda-results

# The manual, as a site that works offline: build/manual/index.html
docs: .venv/.docs
	$(BIN)/python -m sphinx --fail-on-warning --quiet --fresh-env --doctree-dir build/doctrees docs build/manual

pictures: .venv/.browser
	$(SNAKEMAKE) readme_pictures
	$(BIN)/python docs/pictures.py

lint: $(READY)
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m snakefmt --check Snakefile workflow/rules
	$(BIN)/python -m mypy

# Fails if the science moved.
check: $(READY)
	$(SNAKEMAKE) check $(ARGS) $(ELSEWHERE)

baseline: $(READY)
	$(SNAKEMAKE) renew_baseline

bench: .venv/.bench
	$(BIN)/python benchmarks/run.py $(ARGS)

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tugcore needs Python 3.11 or newer: make PYTHON=python3.12")'
	@echo "Setting up .venv; this takes a minute, once."
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements.txt --editable .
	@touch $@

.venv/.bench .venv/.browser .venv/.docs: .venv/.%: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt --editable '.[$*]'
	touch $@

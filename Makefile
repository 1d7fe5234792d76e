# Every target sets up .venv first. A sweep resumes: run its target again and only what is missing is solved.
PYTHON ?= python3
RESULTS ?= results
# For example SWEEP="--jobs 4" or SWEEP="--scheduler ADDRESS".
SWEEP ?=

BIN := .venv/bin
APSA := $(BIN)/apsa
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: help install stores tables demo anneal-tables readings benchmark shelves exact findings routes berkum speed routes-speed sales-speed planogram-speed operators import-speed chain-speed estimates test proofs lint

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-16s %s\n", $$1, $$2}' Makefile

install: .venv/.installed ## Install apsa into .venv

stores: install ## Generate the thesis's stores into instances/
	$(APSA) generate configs/simulated.yaml --out instances
	$(APSA) generate configs/real_products.yaml --out instances

tables: stores ## The thesis's 104 runs, Tables 1-6 and section 5.1
	@status=0; $(call sweep,thesis,thesis); $(call sweep,thesis_real_products,thesis/real_products); \
	$(APSA) tables "$(RESULTS)/thesis" && exit $$status

demo: install ## One store by the heuristic and by the annealer, with reports
	$(APSA) solve instances/set1_1 --rules none --out "$(RESULTS)/demo/heuristic"
	$(APSA) solve instances/set1_1 --rules none --out "$(RESULTS)/demo/anneal" --method anneal

anneal-tables: stores ## Tables 1, 4, 5 and 6 with the annealer
	@status=0; $(call sweep,anneal,anneal); $(APSA) tables "$(RESULTS)/anneal" && exit $$status

readings: stores ## The tables under other readings of the thesis: of its lengths, its patience and its draw
	@status=0; for name in thesis_real_valued anneal_real_valued thesis_passes_unboosted; do \
	$(call sweep,$$name,$$name); $(APSA) tables "$(RESULTS)/$$name" || exit; done; exit $$status

benchmark: install ## The four methods at equal CPU time
	@status=0; $(call sweep,benchmark,benchmark); $(APSA) compare "$(RESULTS)/benchmark" --target 2 && exit $$status

shelves: install ## The gaps that --bound shelves proves on eight fresh stores
	@status=0; $(call sweep,shelves,shelves); \
	$(APSA) summarize "$(RESULTS)/shelves" --rows model --rows delta --rows rules --values gap_pct && exit $$status

exact: install ## Branch and price beside the whole MIP on HiGHS and CBC, from 2 shelves up
	@status=0; $(call sweep,exact,exact); \
	$(APSA) summarize "$(RESULTS)/exact" --rows shelves --columns method --columns solver --values gap_pct && exit $$status

findings: install ## Test the thesis's claims on 56 fresh stores
	@status=0; $(call sweep,findings,findings); $(APSA) findings "$(RESULTS)/findings" && exit $$status

routes: install ## What the thesis's plans earn when shoppers walk a floor, beside the frontier of profit and walk
	@status=0; $(call sweep,routes,routes); $(APSA) findings "$(RESULTS)/routes" --study routes && exit $$status

berkum: install ## The annealer on the 72 public stores of van Berkum (2021), beside the published results
	@status=0; $(call sweep,berkum,berkum); $(APSA) tables "$(RESULTS)/berkum" --published berkum && exit $$status

speed: install ## Time a first run, the annealer's growth, the reader and a sweep's bookkeeping
	$(BIN)/python benchmarks/speed.py

routes-speed: .venv/.installed-dev ## Measure the routes model's gains, gaps, times and memory
	$(BIN)/python -m benchmarks.routes

sales-speed: .venv/.installed-dev ## Measure the sales model's gaps, times and memory; STORES=... adds stores of your own
	$(BIN)/python -m benchmarks.sales $(STORES)

planogram-speed: .venv/.installed-dev ## Measure the same on made-up planograms, up to 100 of them in one store
	$(BIN)/python -m benchmarks.planograms

operators: install ## Count how often the annealers try and accept each move operator; STORES=... adds shops of your own
	$(BIN)/python -m benchmarks.operators $(STORES)

import-speed: .venv/.installed-dev ## Time `apsa import` on up to ten million till lines
	$(BIN)/python -m benchmarks.importing

chain-speed: .venv/.installed-dev ## Time `apsa plan` on chains of up to 50 branches
	$(BIN)/python -m benchmarks.chain_speed

estimates: .venv/.installed-dev ## Compare promised and true gains on made-up shops and chains with thin sales
	$(BIN)/python -m benchmarks.estimates

test: .venv/.installed-dev ## Run the tests
	$(BIN)/python -m pytest --numprocesses 3 --dist worksteal --quiet -m "not long"

proofs: .venv/.installed-dev ## Run the long tests, and hold every model, method and bound to an oracle on 2,000 random stores
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal --quiet -m long
	$(BIN)/python -m pytest --numprocesses 2 --quiet tests/solvers/*/test_proofs.py --stores 2000

lint: .venv/.installed-dev ## Run ruff on all code and mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Runs configs/$(1).yaml into $(RESULTS)/$(2). A failed run fails the target only at its end, so the rest is written up.
sweep = $(APSA) sweep configs/$(1).yaml --out "$(RESULTS)/$(2)" $(SWEEP) || { status=$$?; [ $$status = 1 ] || exit $$status; }

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "apsa needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[dev]"
	@touch $@ .venv/.installed

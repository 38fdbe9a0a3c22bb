PYTHON ?= python3
BIN := .venv/bin
DEMO := .venv/demo.db
# Set this to a CPU build, such as torch==2.13.0 from a CPU index, to avoid gigabytes of CUDA.
TORCH ?= torch

# Some tests wait on a solver, a browser or a process, so what fails is tried once more, alone.
pytest = $(BIN)/pytest -q $(1) || $(BIN)/pytest -q $(1) --last-failed -n 0

.PHONY: demo test test-all lint

demo: .venv/installed
	$(BIN)/hedgerow read corpora/letters/p1 --no-statements
	rm -f $(DEMO)*
	$(BIN)/hedgerow add corpora/records --db $(DEMO)
	$(BIN)/hedgerow summary r1 --db $(DEMO)
	@echo
	$(BIN)/hedgerow outstanding --db $(DEMO)

test: .venv/installed-dev
	$(BIN)/hedgerow terms
	$(call pytest,-n auto -m "not extra")

# Also needs Java, Chromium and Firefox on the PATH.
test-all: test .venv/installed-extras
	$(call pytest,-m extra)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

.venv/installed-extras: .venv/installed-dev
	$(BIN)/pip install --quiet "$(TORCH)"
	$(BIN)/pip install --quiet --editable ".[model,owl,spark]"
	# Only its file of rules is used, by a test of --lexicon.
	$(BIN)/pip install --quiet --no-deps medspacy
	touch $@

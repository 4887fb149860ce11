PYTHON ?= python3
STUDY ?= demo
FETCH ?= yes
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: book test quick lint bench lab data install

book: $(INSTALLED)  ## Build the book, and print the page to open; FETCH=no downloads no recordings
ifneq ($(FETCH),no)
	@$(BIN)/compendium fetch --if-needed || echo "Building without them. To skip the download: make book FETCH=no"
endif
	$(BIN)/compendium build "$(STUDY)"

test: $(INSTALLED)  ## Every test
	$(BIN)/pytest -n auto --dist loadgroup

quick: $(INSTALLED)  ## The tests that take under a second each
	$(BIN)/pytest -n auto --dist loadgroup -m "not slow"

lint: $(INSTALLED)  ## Style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(INSTALLED)  ## A whole run and each measure, timed beside their peers
	$(BIN)/python benchmarks/pipeline.py cohort
	$(BIN)/python benchmarks/run.py

lab: $(INSTALLED)  ## Open a copy of the notebooks in JupyterLab
	$(BIN)/compendium lab

data: $(INSTALLED)  ## Download the public recordings that the lessons use
	$(BIN)/compendium fetch

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt CITATION.cff
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '.[test]'
	touch $@

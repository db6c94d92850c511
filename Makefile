PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
MINUTES ?= 10

.PHONY: demo check test fuzz lint docs wheel-check wheels wine bench minizinc

demo: $(VENV)/installed
	$(BIN)/lef allocate examples/offices.json

check: lint minizinc
	$(BIN)/pytest -n auto --quick --quiet

test: $(VENV)/installed-test minizinc
	$(BIN)/pytest -n auto

fuzz: $(VENV)/installed-test minizinc
	cd tests && $(abspath $(BIN))/python -m fuzzing --minutes $(MINUTES)

lint: $(VENV)/installed-test $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed-docs
	rm -rf build/manual build/site && mkdir -p build/manual
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site build/manual build/site
	@echo "The manual is at build/site/index.html."

wheel-check:
	PYTHON=$(PYTHON) bash .ci/check-install wheel

wheels: $(VENV)/installed-lint
	UV=$(BIN)/uv bash .ci/check-wheels

wine: $(VENV)/installed-test $(VENV)/installed-lint
	bash .ci/wine

bench: $(VENV)/installed-bench minizinc
	$(BIN)/python -m benchmarks $(SUITES)

# Without MiniZinc its tests skip, so a failure here is not fatal.
minizinc:
	@bash .ci/apt-install minizinc || echo "No MiniZinc: get it from https://www.minizinc.org"

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

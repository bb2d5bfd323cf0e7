# `make test`, `make demo` and `make bench` each set up whatever they need.
# To use an environment that you already have: make test VENV=/path/to/it
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALLED := $(VENV)/.sdcc-pcsp-installed
export PATH := $(BIN):$(PATH)

.PHONY: test demo bench tools test-tools

test: test-tools $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	$(BIN)/mypy
	@# The tests start the wrapper thousands of times, also where Python may not cache bytecode.
	$(BIN)/python -m compileall -q sdcc_pcsp scripts
	$(BIN)/pytest -n auto --dist worksteal

demo: tools $(INSTALLED)
	$(BIN)/python -m scripts.demo

bench: tools $(INSTALLED)
	$(BIN)/python -m scripts.bench_firmware --cache build/bench-cache
	$(BIN)/python -m scripts.bench_features
	$(BIN)/python -m scripts.bench_solver --plot build/solver-benchmark.png

# Each argument is COMMAND[,OTHER_NAME]:PACKAGE. The host's C compiler supplies the expected values.
tools:
	@sh scripts/require_tools.sh sdcc:sdcc ucsim_z80,sz80:sdcc-ucsim gcc:gcc

test-tools: tools
	@sh scripts/require_tools.sh cmake:cmake

$(INSTALLED): pyproject.toml | tools
	@PYTHON=$(PYTHON) sh scripts/require_tools.sh python
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

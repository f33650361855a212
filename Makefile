PYTHON ?= python3
BIN := .venv/bin
KERNELS := CMakeLists.txt $(wildcard fstgrammar/_native/*.cpp fstgrammar/_native/*.hpp)

.PHONY: install demo test lint format bench clean

install: .venv/installed

.venv/tools: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet scikit-build-core nanobind cmake ninja
	touch $@

# The build folder is kept, so that only the kernels that changed are compiled again.
.venv/installed: .venv/tools $(KERNELS)
	$(BIN)/pip install --quiet --no-build-isolation -Cbuild-dir=.venv/kernels -e '.[dev]'
	touch $@

test: install
	$(BIN)/pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format .

clean:
	rm -rf .venv out

# `make test PYTHON=python3.13` uses an environment of that release's own, here .venv-3.13.
ifdef PYTHON
VENV ?= .venv-$(shell $(PYTHON) -c 'import sysconfig; print(sysconfig.get_python_version())')
endif
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
# The oldest Python that is supported; the oldest dependencies have no wheels for newer ones.
OLDEST_PYTHON ?= python3.11
LOWEST ?= .venv-lowest
TESTS ?= --numprocesses 3 --dist worksteal
# Or each process that a test starts would compile our source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-lowest test-windows lint check-wheel

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[test,lint]'
	touch $@

$(LOWEST)/installed: pyproject.toml
	$(OLDEST_PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--compile-bytecode --requirements pyproject.toml --extra test
	touch $@

# `make demo SPECTRA=12` stops after twelve spectra.
demo: install
	$(BIN)/tofwatch demo $(if $(SPECTRA),--spectra $(SPECTRA))

# `make test TESTS=tests/tofwatch` runs a part.
test: install
	$(BIN)/pytest $(TESTS)

# The same on the lowest release of each dependency that pyproject.toml allows.
test-lowest: $(LOWEST)/installed
	PYTHONPATH="$(CURDIR)" $(LOWEST)/bin/pytest $(TESTS)

# A Windows Python under Wine, which takes a minute to build. WINDOWS_PYTHON may name one.
test-windows: install
	$(BIN)/pytest -m wine -rA tests/windows

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/lint-imports
	$(DENO) lint
	$(DENO) fmt --check

check-wheel:
	$(PYTHON) .ci/check_wheel.py

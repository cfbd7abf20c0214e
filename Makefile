# Every target installs what it needs into .venv. PYTHON picks the interpreter, 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
COMPILED := setup.py $(wildcard src_pyx/* src_c/* minsurf/_kernels/*.pxd minsurf/_embed/*.h)
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1

.PHONY: demo test lint bench install kernels clean

demo: install  ## solve an example wire, and write its mesh, picture and web page to build/demo
	mkdir -p build/demo
	$(BIN)/minsurf solve examples/wire.csv -o build/demo/film.obj -o build/demo/film.png -o build/demo/film.html

test: install .venv/tools.stamp
	$(ONE_THREAD) $(BIN)/python -m pytest

lint: install .venv/tools.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint src_pyx minsurf/_kernels
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --ignore-disjoint-bases --mypy-config-file pyproject.toml \
		$(patsubst src_pyx/%.pyx,minsurf._kernels.%,$(wildcard src_pyx/*.pyx))

bench: install .venv/tools.stamp  ## the comparison with Surface Evolver needs Debian's evolver-nox
	@set -e; for script in $$(grep -l __main__ benchmarks/*.py); do \
		echo "== $$script"; $(ONE_THREAD) $(BIN)/python $$script; \
	done

install: .venv/minsurf.stamp

kernels: .venv/tools.stamp build/headers.stamp  ## after `make install`, rebuild only the kernels that changed
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch -c .venv/minsurf.stamp

clean:
	rm -rf .venv build dist *.egg-info minsurf/*/*.so

# Cython does not see that a kernel depends on its own .pxd file, which is in another folder.
build/headers.stamp: $(wildcard minsurf/_kernels/*.pxd)
	rm -rf build/cython
	mkdir -p build
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/minsurf.stamp: pyproject.toml $(COMPILED) | $(BIN)/python
	@echo "Installing minsurf into .venv. Compiling its kernels takes a few minutes."
	$(PIP) install --quiet --editable ".[all]"
	touch $@

.venv/tools.stamp: pyproject.toml | $(BIN)/python
	$(PIP) install --quiet "pip>=25.1"
	$(PIP) install --quiet --group dev
	touch $@

# Every target sets up what it needs under .venv, without root.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
# GMP's build finds m4 here, and maturin the environment to install into.
export PATH := $(BIN):$(PATH)
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(BIN)/python

# Naming the bindings too gives the dependencies the features that they were already built with.
CRATES := --package halfline --package halfline-bindings

.PHONY: demo build test lint bench wheel check-wheel

demo: build
	$(BIN)/halfline count --alpha 0.7 --time 100

build: .venv/build.installed
	$(BIN)/maturin develop --release --quiet

test: build .venv/test.installed lint
	cargo test --release $(CRATES)
	$(BIN)/pytest --numprocesses 2

# At a level of its own clippy shares the build's macros, and does not make PyO3's build stale.
lint: .venv/test.installed
	cargo fmt --all --check
	cargo clippy --release --config profile.release.opt-level=0 --workspace --all-targets -- --deny warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy

bench: build .venv/bench.installed
	$(BIN)/python benches/compare.py $(ONLY)
	$(if $(ONLY),,cargo bench --package halfline-benches)

wheel: .venv/build.installed
	rm -rf dist
	$(BIN)/maturin build --release --out dist
	$(BIN)/maturin sdist --out dist

check-wheel: wheel
	.ci/try-install dist/*.whl

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"

.venv/%.installed: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --no-compile --group build --group $*
	touch $@

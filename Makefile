# Every target sets up what it needs under .venv, without root.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
# GMP's build finds m4 here, and maturin the environment to install into.
export PATH := $(BIN):$(PATH)
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(BIN)/python

# Naming the bindings too gives the dependencies the features that they were already built with.
CRATES := --package halfline --package halfline-bindings

.PHONY: demo build test test-newest test-floors lint docs bench wheel check-wheel
.PHONY: check-formulas wheel-macos test-arm wheel-arm lint-apple semver

demo: build
	$(BIN)/halfline count --alpha 0.7 --time 100

build: .venv/build.installed
	$(BIN)/maturin develop --release --quiet

test: build .venv/test.installed lint
	cargo test --release $(CRATES)
	$(BIN)/pytest --numprocesses 2

# The inputs from other libraries, with the newest of each, and with the oldest that pyproject.toml allows.
test-newest test-floors: test-%: build
	.ci/libraries $*

# At a level of its own clippy shares the build's macros, and does not make PyO3's build stale.
lint: .venv/test.installed
	cargo fmt --all --check
	cargo clippy --release --config profile.release.opt-level=0 --workspace --all-targets -- --deny warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy

# The crate's public items against the last release. The new version number would otherwise excuse every change.
semver: .venv/build.installed
	command -v cargo-semver-checks || cargo install --locked --root .venv cargo-semver-checks
	cargo semver-checks --package halfline --baseline-rev db29b8f --release-type minor

# The manual, in site/. A broken link, a missing anchor or a malformed docstring is an error.
docs: build .venv/docs.installed
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs site

check-formulas: docs
	$(BIN)/python docs/tools/check_formulas.py site

bench: build .venv/bench.installed
	$(BIN)/python benches/compare.py $(ONLY)
	$(if $(ONLY),,cargo bench --package halfline-benches --features peers)

# The wheel to publish. Zig links it against glibc 2.28, with a GMP and an MPFR that have passed their own tests.
# It is built apart from everything else, so that no untested copy of those can get into it.
wheel wheel-macos: export GMP_MPFR_SYS_CACHE := $(CURDIR)/target/wheel/tested-gmp
wheel: .venv/wheel.installed
	rm -rf dist
	.ci/check-gmp target/wheel/check-gmp
	$(BIN)/maturin build --release --locked --zig --compatibility manylinux_2_28 --target-dir target/wheel --out dist
	.ci/check-symbols dist/*.whl
	.ci/try-install dist/*.whl
	$(BIN)/maturin sdist --out dist

wheel-macos: .venv/build.installed
	rm -rf dist
	.ci/check-gmp target/wheel/check-gmp
	$(BIN)/maturin build --release --locked --target-dir target/wheel --out dist
	.ci/try-install dist/*.whl

# For Arm, from an x86 machine. docs/developers/releasing.md lists the tools that these need.
test-arm: .venv/build.installed
	.ci/arm test

wheel-arm: .venv/build.installed
	.ci/arm wheel

lint-apple: .venv/build.installed
	.ci/arm apple

# Tries the packaging on a wheel for this machine only, which reuses what `build` has compiled.
check-wheel: .venv/build.installed
	rm -rf target/local-wheel
	$(BIN)/maturin build --release --out target/local-wheel
	$(BIN)/maturin sdist --out target/local-wheel
	.ci/try-install target/local-wheel/*.whl

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"

.venv/%.installed: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --no-compile --group build --group $*
	touch $@

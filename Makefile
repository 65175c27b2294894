# Each target sets up what it needs: a virtual environment in .venv, and a release build.
PYTHON ?= python3
BIN := .venv/bin
BUILT := .venv/.built
SOURCES := Cargo.toml Cargo.lock $(shell find src -name '*.rs')

.PHONY: demo test statistics lint docs bench validation wheel-check wheel windows-check arm-check least-check

demo: $(BUILT)
	$(BIN)/python examples/roof.py

test: $(BUILT) .venv/.test
	cargo test --locked --lib --examples
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal

statistics: $(BUILT) .venv/.test
	$(BIN)/python -m pytest -q -m long
	$(BIN)/python -W ignore tests/random_scenarios.py 0 300
	$(BIN)/python tests/random_services.py 0 40

lint: .venv/.lint
	cargo fmt --check
	PYO3_PYTHON=$(abspath $(BIN)/python) cargo clippy --locked --all-targets --features python -- -D warnings
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=python $(BIN)/lint-imports --no-cache
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --document-private-items

docs: $(BUILT) .venv/.docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir docs/_build/doctrees docs docs/_build/html

bench: $(BUILT) .venv/.bench
	$(BIN)/python benches/run.py
	$(BIN)/python benches/commands.py
	$(BIN)/python benches/ordinary.py
	$(BIN)/python benches/through_time.py
	$(BIN)/python benches/members.py
	$(BIN)/python benches/cliffs.py
	$(BIN)/python benches/studies.py
	$(BIN)/python benches/sizes.py
	cargo bench --locked --bench kernels

validation: $(BUILT) .venv/.test
	$(BIN)/python -m validation docs/reference/validation.md

wheel-check: $(BUILT)
	bash .ci/check-install $(abspath $(BIN)) wheel

# Zig links it to glibc 2.17, so that it serves old systems too.
wheel: .venv/.platforms
	rm -rf dist
	PATH="$(abspath $(BIN)):$$PATH" maturin build --release --locked --zig --compatibility manylinux2014 --out dist

windows-check arm-check: .venv/.platforms
	.ci/$@

least-check: wheel
	.ci/$@ -n 2 --dist worksteal

.venv/.base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --group build
	touch $@

.venv/.test .venv/.lint .venv/.docs .venv/.bench .venv/.platforms: .venv/.base
	$(BIN)/python -m pip install --quiet --group $(subst .,,$(notdir $@))
	touch $@

$(BUILT): .venv/.base $(SOURCES)
	VIRTUAL_ENV=$(abspath .venv) $(BIN)/maturin develop --release --locked
	touch $@

PYTHON ?= python3
BIN := .venv/bin
# An editable install leaves no bytecode, and without it every command starts slowly.
COMPILE := @$(BIN)/python -m compileall -q exact_probe proofs_check
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: run test docs bench mutants clean

run: .venv/.run
	$(COMPILE)
	$(BIN)/exact-probe solve examples/kidney-128.json --only optimal,lp --gap 3%

test: .venv/.test
	$(COMPILE)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

docs: .venv/.test
	$(BIN)/pdoc --template-directory docs/reference --no-show-source --output-directory build/api exact_probe exact_probe.applications exact_probe.testing exact_probe.testing.strategies proofs_check

bench: .venv/.bench
	$(COMPILE)
	@command -v esolver >/dev/null || ($(SUDO) apt-get update && $(SUDO) apt-get install -y qsopt-ex)
	$(BIN)/python -m benchmarks $(PARTS) $(if $(DATA),--data "$(DATA)")

mutants: .venv/.mutants
	$(BIN)/python -m mutants $(OPTIONS)

clean:
	rm -rf .venv .hypothesis .mypy_cache .pytest_cache .ruff_cache build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.run

.venv/.bench: .venv/.run
	$(BIN)/python -m pip install --quiet "stormpy>=2,<3"
	touch $@

.venv/.mutants: .venv/.test
	$(BIN)/python -m pip install --quiet --editable ".[mutants]"
	touch $@

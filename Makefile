PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench lowest

run: .venv/installed
	$(BIN)/rig run

# The tests start many processes. Where Python may not write bytecode, each would compile the source again.
test: .venv/installed
	$(BIN)/python -m compileall -q rig drivers
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Every benchmark runs even if one misses its target; a miss fails the whole.
bench: .venv/installed
	@missed=0; for file in benchmarks/bench_*.py; do \
		$(BIN)/python -m benchmarks.$$(basename $$file .py) || missed=1; \
	done; exit $$missed

# The suite again, with each dependency at its lower bound. The test client of that Starlette needs httpx, and that
# pydantic spells the same schema differently. With a newer click, that Typer shows no help for arguments.
lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n 's/^    "\([a-z0-9-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet -c .venv-lowest/constraints.txt --editable '.[dev,train]' httpx 'click<8.3'
	.venv-lowest/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -k 'not published_schema'

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev,train]'
	touch $@

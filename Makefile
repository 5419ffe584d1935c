PYTHON ?= python3
# Extra arguments, such as: make run ARGS="--port 8600"
ARGS ?=

.PHONY: run test lint

run: .venv/.run
	.venv/bin/gapgrad app $(ARGS)

test: .venv/.dev
	.venv/bin/pytest -n 2 --dist loadgroup $(ARGS)

lint: .venv/.dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

.venv/.run: requirements.txt pyproject.toml | .venv/bin/pip
	.venv/bin/pip install --editable .
	@echo "Compiling the solvers. This happens once."
	.venv/bin/python -m gapgrad_core.analysis.warm_up
	touch $@

.venv/.dev: requirements.txt pyproject.toml | .venv/bin/pip
	.venv/bin/pip install --editable '.[dev]'
	touch $@

.venv/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "GapGrad needs Python 3.11 or newer. Name one with: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

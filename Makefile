# Every target sets up .venv first if it has to. ARGS= passes options on.
PYTHON ?= python3
CONFIG ?= configs/dark-comets.toml
OUT ?= results
BIN := .venv/bin
INSTALLED := .venv/installed

# The shell reads these from the environment, so that a designation is never taken for shell syntax.
export OBJECT CONFIG OUT

.PHONY: install fit demo batch table paper docs test test-live lint bench validate

install: $(INSTALLED)

# The folders are listed so that deleting a C file rebuilds too.
$(INSTALLED): pyproject.toml setup.py $(wildcard bomfit/*/native bomfit/*/native/*.[ch])
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bomfit needs Python 3.11 or later: try make PYTHON=python3.11")'
	@command -v $${CC:-cc} > /dev/null || { echo "bomfit needs a C compiler, and $${CC:-cc} was not found: install gcc or clang, or set CC." >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing bomfit. The first time takes a few minutes: the JPL ephemerides are 770 MB."
	$(BIN)/pip install --quiet --editable ".[dev]"
	@$(BIN)/python -m compileall -q bomfit
	@touch $@

fit: install
	@test -n "$$OBJECT" || { echo "Name the object: make fit OBJECT=2010VL65" >&2; exit 2; }
	@$(BIN)/bomfit fit "$$OBJECT" --out "$$OUT" $(ARGS)

demo: install
	@$(BIN)/bomfit demo --out "$$OUT/demo" $(ARGS)

batch: install
	@$(BIN)/bomfit batch "$$CONFIG" --out "$$OUT" $(ARGS)

table: install
	@$(BIN)/bomfit table "$$OUT" $(ARGS)

paper: install
	@$(BIN)/bomfit paper --out "$$OUT/paper" $(ARGS)

docs: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict $(ARGS)

test: install
	$(BIN)/pytest --numprocesses auto $(ARGS)

test-live: install
	$(BIN)/pytest -m live $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The peer's modules were compiled when it was installed, so ours must be too.
bench: install
	@$(BIN)/python -m compileall -q bomfit
	$(BIN)/python -m scripts.benchmark $(ARGS)

validate: install
	$(BIN)/python -m scripts.validate $(ARGS)

# `make run` and `make test` each set up all they need. Override PYTHON or VENV to taste.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test boot-test mysql-test lint debian-packages clean

run: $(VENV)/.run  ## the demo; pass options with ARGS="--rhythm af"
	$(BIN)/afscreen demo $(ARGS)

test: $(VENV)/.dev debian-packages
	PATH="$(abspath $(BIN)):$$PATH" OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
		$(BIN)/pytest -n auto --dist loadfile $(ARGS)

boot-test: $(VENV)/.dev debian-packages  ## boots the installed device; ARGS="--debian 12"
	tests/install-debian-packages tests/boot/debian-packages.txt
	$(BIN)/python -m tests.boot $(ARGS)

mysql-test: $(VENV)/.dev debian-packages  ## the server's tests, on the real MySQL
	tests/fetch-mysql build/mysql
	AFSCREEN_MYSQLD="$(abspath build/mysql/mysqld)" PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pytest \
		$(addprefix tests/firmware/,mysql upload review store) \
		$(addprefix tests/cli/,test_upload.py test_store.py test_review.py) $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

debian-packages:
	@tests/install-debian-packages

clean:
	rm -rf $(VENV) build dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "afscreen needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[review]'
	@touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[dev]'
	@touch $@ $(VENV)/.run

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PROTOS := $(wildcard protos/lightslice/v1/*.proto)
STUBS ?= protos

.PHONY: demo test lint stubs

demo: $(VENV)/.has-run
	$(BIN)/lightslice demo

test: $(VENV)/.has-test
	$(BIN)/pytest -q -n auto

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/buf lint protos
	for api in tests/compatibility/api-*.binpb; do $(BIN)/buf breaking protos --against $$api || exit 1; done
	$(BIN)/pyang --strict -Werror yang/*.yang
	rm -rf build/stubs && mkdir -p build/stubs && $(MAKE) -s stubs STUBS=build/stubs
	for stub in build/stubs/lightslice/v1/*; do cmp $$stub protos/$${stub#build/stubs/} || exit 1; done

stubs: $(VENV)/.has-dev
	$(BIN)/python -m grpc_tools.protoc -Iprotos --python_out=$(STUBS) --pyi_out=$(STUBS) $(PROTOS)
	$(BIN)/python -m grpc_tools.protoc -Iprotos --grpc_python_out=$(STUBS) $(filter %_service.proto,$(PROTOS))

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-run: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e '.[$*]'
	touch $@

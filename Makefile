PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint table papers

demo: $(VENV)/installed
	$(BIN)/python -m unrolled.data.demo demo/shaken.png
	$(BIN)/unrolled deblur demo/shaken.png --compare demo/comparison.jpg --force

test: $(VENV)/installed
	$(BIN)/pytest -n 2

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-compile -c constraints.txt -e ".[dev]"
	touch $@

DATA ?= data
SUN_CASES ?= *
ZUO := $(addprefix iterationwise-,untrained priors constant p-minus-one p-fifth)
CLASSICS := bi-l0-l2 two-phase fused-l0-l1 l1-l2
ON_BOTH := truth default fast iterationwise $(ZUO) $(foreach name,$(CLASSICS),$(name) $(name)-learned)
ON_LEVIN := $(ON_BOTH) $(CLASSICS:=-printed) iterationwise-single-scale
comma := ,
listed = [$(subst $() ,$(comma),$(strip $1))]

table: $(VENV)/installed
	$(BIN)/python evaluate.py data=levin data.root=$(DATA)/levin 'method=$(call listed,$(ON_LEVIN))' output=runs/table/levin
	$(BIN)/python evaluate.py data=sun data.root=$(DATA)/sun 'method=$(call listed,$(ON_BOTH))' 'only="$(SUN_CASES)"' output=runs/table/sun
	$(BIN)/python -m unrolled.evaluation.overview runs/table/levin/results.json runs/table/sun/results.json

papers: $(VENV)/installed
	$(BIN)/python -m unrolled.evaluation.papers $(DATA) --sun-cases '$(SUN_CASES)'

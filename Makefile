PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Nothing is compiled as it is installed, so each process would compile torch's sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint table papers results judge

demo: $(VENV)/installed
	$(BIN)/python -m unrolled.data.demo demo/shaken.png
	$(BIN)/unrolled deblur demo/shaken.png --compare demo/comparison.jpg --force

test: $(VENV)/installed
	$(BIN)/pytest -n 2 --dist worksteal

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
DEVICE ?= cpu
ZUO := iterationwise $(addprefix iterationwise-,flat filters priors constant p-minus-one p-fifth single-scale)
CLASSICS := $(foreach name,bi-l0-l2 two-phase fused-l0-l1 l1-l2,$(name) $(name)-learned)
comma := ,
METHODS := [$(subst $() ,$(comma),$(strip truth default fast $(ZUO) $(CLASSICS)))]
EVALUATE := $(BIN)/python evaluate.py 'method=$(METHODS)' accelerator=$(DEVICE)

# Both resume from runs/cache.
table: $(VENV)/installed
	$(EVALUATE) data=levin data.root=$(DATA)/levin output=runs/table/levin
	$(EVALUATE) data=sun data.root=$(DATA)/sun 'only="$(SUN_CASES)"' output=runs/table/sun
	$(BIN)/python -m unrolled.evaluation.overview runs/table/levin/results.json runs/table/sun/results.json

papers: $(VENV)/installed
	$(BIN)/python -m unrolled.evaluation.papers $(DATA) --sun-cases '$(SUN_CASES)' --device $(DEVICE)

# What the whole of deblur and merge score. `make -j2 results` uses two cores, and resumes.
on = data=$1 data.root=$(DATA)/$(or $2,$1)
WHOLE := kernel_size=auto non_blind=own
BURSTS := 'merger=[burst,accumulation]'
whole.rotation := $(call on,rotation)
whole.realblur := $(call on,realblur)
whole.saturated := $(call on,saturated)
whole.saturated-truth := $(call on,saturated) method=truth non_blind=camera
whole.koehler := $(call on,koehler) $(WHOLE) score=warped
whole.lai := $(call on,lai) 'only="saturated*"' $(WHOLE) score=warped
whole.levin := $(call on,levin) $(WHOLE)
whole.focus := $(call on,pairs,focus) $(WHOLE)
whole.focus-truth := $(call on,pairs,focus) method=truth non_blind=camera
whole.focus-real := $(call on,pairs,focus-real) $(WHOLE) score=warped
define bursts
whole.$1-bursts := $(call on,$1-bursts,$1) $(BURSTS)
whole.$1-bursts-moved := $(call on,$1-bursts,$1) merger=burst data.turn=2 data.shift=40
whole.$1-bursts-ruined := $(call on,$1-bursts,$1) merger=burst data.ruin=true
endef
$(foreach set,levin koehler,$(eval $(call bursts,$(set))))

results: result-warning $(sort $(patsubst whole.%,result-%,$(filter whole.%,$(.VARIABLES))))

# Its log is named for the code and the weights, so that it resumes only with the same.
result-warning: $(VENV)/installed
	$(BIN)/python examples/measure_warning.py $(DATA)/colour/val 200 runs/results/warning-$(firstword \
		$(shell cat checkpoints/*.pt $$(find unrolled -name '*.py' | sort) | cksum)).json

result-%: $(VENV)/installed
	$(BIN)/python evaluate.py $(whole.$*) accelerator=$(DEVICE) save_pictures=true output=runs/results/$*

PHOTOS ?= data/colour
RECORD := $(BIN)/python -m unrolled.training.recording
LESSONS := $(RECORD) $(PHOTOS)/train runs/records/train

judge: $(VENV)/installed
	$(BIN)/python train.py experiment=surveyor data.root=$(PHOTOS) output=runs/surveyor
	cp runs/surveyor/weights.pt checkpoints/surveyor.pt
	$(LESSONS) 510 --seed 21 --sides 150 640
	$(LESSONS) 420 --seed 22 --sides 170 360 --plan lamps
	$(LESSONS) 160 --seed 23 --sides 170 380 --plan nights
	$(LESSONS) 460 --seed 24 --sides 96 260 --plan slight
	$(LESSONS) 110 --seed 25 --sides 150 200 --plan pages
	$(LESSONS) 80 --seed 26 --sides 150 320 --plan focus
	$(LESSONS) 220 --seed 27 --sides 280 420 --plan jolts
	$(LESSONS) 30 --seed 28 --sides 350 440 --plan turns
	$(LESSONS) 200 --seed 35 --sides 150 320 --plan sharp-lamps
	$(LESSONS) 240 --seed 36 --sides 200 420 --plan repeats
	$(LESSONS) 90 --seed 38 --sides 260 380 --plan long-repeats
	$(LESSONS) 90 --seed 39 --sides 260 380 --plan long
	$(RECORD) $(PHOTOS)/val runs/records/val 70 --seed 2 --sides 200 500 --plan whole
	$(BIN)/python train.py experiment=judge data.root=runs/records output=runs/judge
	cp runs/judge/weights.pt checkpoints/judge.pt

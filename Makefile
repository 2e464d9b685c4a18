# Each target installs what it needs into .venv, and says so before it installs a system package.

PYTHON ?= python3
BIN := .venv/bin
# The arrays are small, so BLAS threads would only spin.
export OPENBLAS_NUM_THREADS := 1
# The tests start icemon hundreds of times, and should compile it once.
unexport PYTHONDONTWRITEBYTECODE

# The real parts that the tests run against.
TEST_PACKAGES := libportaudio2 libasound2-plugins pulseaudio pulseaudio-utils mosquitto openssl prometheus \
	prometheus-alertmanager systemd chromium-headless-shell python3-gi gir1.2-gst-rtsp-server-1.0 \
	gstreamer1.0-rtsp gstreamer1.0-plugins-base gstreamer1.0-plugins-good

.PHONY: demo model test test-training test-home-assistant lint types pytest test-packages format clean

demo: .venv/.run-installed
	$(BIN)/icemon demo $(ARGS)

# Refits the detector: make model SOUNDS="folder other-folder"
model: .venv/.train-installed
	$(BIN)/python -m training $(SOUNDS) $(ARGS)

test: lint types pytest

# Apart from the rest, since PyTorch is several GB for most people.
test-training: .venv/.train-installed
	$(BIN)/mypy --cache-dir=.mypy_cache/training training
	$(BIN)/pytest tests/training/test_training.py

# Apart from the rest, since it needs Python 3.13 and half a gigabyte.
test-home-assistant: .venv/.dev-installed
	@sh scripts/install-system-packages mosquitto
	sh scripts/test-home-assistant

lint: .venv/.dev-installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports --no-cache

types: .venv/.dev-installed
	$(BIN)/mypy

# Many tests wait on sound in real time, so more workers than cores still help.
pytest: .venv/.dev-installed test-packages
	$(BIN)/pytest --numprocesses=4 --dist=worksteal $(ARGS)

# After the environment is made, since that may need apt too.
test-packages: | $(BIN)/pip
	@sh scripts/install-system-packages $(TEST_PACKAGES)

format: .venv/.dev-installed
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

clean:
	rm -rf .venv build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@sh scripts/create-venv "$(PYTHON)" .venv

.venv/.run-installed: pyproject.toml | $(BIN)/pip
	@echo "Installing icemon and its libraries into .venv"
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

# The tests import a small part of these libraries, so compiling them all would waste a minute.
.venv/.dev-installed: pyproject.toml | $(BIN)/pip
	@echo "Installing icemon, its libraries and the test tools into .venv"
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	@touch $@ .venv/.run-installed

.venv/.train-installed: .venv/.dev-installed
	@echo "Installing PyTorch into .venv. On Linux, its CPU build saves several GB if you put that there first"
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable '.[train]'
	@touch $@

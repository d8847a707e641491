# The front door. CMake does the work, in build/.
JOBS ?= $(shell nproc)
SOURCES = $(shell git ls-files '*.cpp' '*.h')

.PHONY: all test lint format demo clean packages

all: build/build.ninja
	cmake --build build -j $(JOBS) --target coppice

test: build/build.ninja
	cmake --build build -j $(JOBS) --target coppice tests
	ctest --test-dir build -j $(JOBS) --output-on-failure

lint: all
	scripts/install-packages lint
	scripts/check-layers
	@clang-format-19 --dry-run --Werror $(SOURCES)
	JOBS=$(JOBS) scripts/tidy
	scripts/lint-scripts

format:
	@clang-format-19 -i $(SOURCES)

demo: all
	scripts/demo

clean:
	rm -rf build

packages:
	@scripts/install-packages build test

build/build.ninja: | packages
	cmake -S . -B build -G Ninja

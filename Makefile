VERSION ?= 0.1.0
PREFIX  ?= /usr/local

# pg_query_go declares a function that macOS has had since 15.4.
ifeq ($(shell uname -s),Darwin)
ifeq ($(shell printf '15.4\n%s\n' "$$(sw_vers -productVersion)" | sort -V | head -n 1),15.4)
export CGO_CFLAGS ?= -O2 -g -DHAVE_STRCHRNUL
endif
endif

BINARY  = $(CURDIR)/bin/cdbquota-tested
# lint runs all of go vet, so the tests need not run part of it again.
GO_TEST = CDBQUOTA_TEST_BINARY='$(BINARY)' go test -timeout 15m -vet=off
E2E     = ./cmd/cdbquota/e2e

.PHONY: build tested-binary run test test-all test-race lint play record fuzz bench install dist clean

build:
	go build -buildvcs=false -ldflags '-X main.version=$(VERSION)' -o bin/cdbquota ./cmd/cdbquota

run: build
	bin/cdbquota serve --demo

# go build touches even a binary that is up to date, which would void the cached test results.
tested-binary: build
	cmp -s bin/cdbquota '$(BINARY)' || install bin/cdbquota '$(BINARY)'

# Needs only Go and a C compiler.
test: tested-binary
	$(GO_TEST) ./...

# Adds the tests that need PostgreSQL and real clients, which .ci/install provides.
# A tag voids every cached result, so only the packages that have such tests get it.
test-all: test
	$(GO_TEST) -tags external $(sort $(dir $(shell grep -rl --include '*.go' '^//go:build.*external' .)))

PACKAGES ?= ./...
# Without GORACE, every program that a test runs would sleep for a second as it exits.
test-race: BINARY = $(CURDIR)/bin/race/cdbquota
test-race:
	go build -buildvcs=false -race -ldflags -w -o '$(BINARY)' ./cmd/cdbquota
	GORACE=atexit_sleep_ms=0 $(GO_TEST) -race $(PACKAGES)

lint:
	.ci/install-linter
	GOGC=300 '$(HOME)/.cache/cdbquota/bin/golangci-lint' run ./...

# ONLY is a pattern for the names in testdata/sql.
play: tested-binary
	$(GO_TEST) $(E2E)/scripts -run 'TestScripts/$(ONLY)'

record:
	go test -count 1 -tags external $(E2E)/scripts -run 'TestRecordings/$(ONLY)' -record -postgres '$(POSTGRES)'

FUZZTIME ?= 30s
fuzz:
	@grep -rE --include '*_test.go' -o '^func Fuzz[A-Za-z0-9_]*' . | grep -E '$(or $(ONLY),.)' | \
	while IFS=': ' read -r file _ target; do \
		go test "$$(dirname "$$file")" -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) || exit 1; \
	done

# ONLY is a pattern for the names of the sections, and BENCHFLAGS=--help lists the other settings.
bench: build
	go run ./cmd/bench --binary bin/cdbquota --only '$(ONLY)' $(BENCHFLAGS)

install: build
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install -m 755 bin/cdbquota '$(DESTDIR)$(PREFIX)/bin/cdbquota'

DIST ?= dist
dist: build
	cmd/cdbquota/packaging/build '$(VERSION)' bin/cdbquota '$(DIST)'

clean:
	rm -rf bin dist

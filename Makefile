# `make demo` and `make test` need Go and PostgreSQL's programs. The README says what else the tests use.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -s -w -X saldo/internal/version.release=$(VERSION)
PREFIX  ?= /usr/local

.PHONY: build install demo test lint fmt

build:
	@test -x bin/saldo || echo "The first build compiles a Temporal server, and takes several minutes. Later ones take seconds."
	go build -ldflags '$(LDFLAGS)' -o bin/saldo ./cmd/saldo

install: build
	install -d $(DESTDIR)$(PREFIX)/bin
	install bin/saldo $(DESTDIR)$(PREFIX)/bin/saldo

# On a terminal the demo stays up until Ctrl-C. In a script it ends by itself.
demo: build
	bin/saldo demo $$(test -t 0 || echo --exit) $(DEMO_FLAGS)

# go vet runs once, in lint. The end-to-end tests share the binary built here.
test: build bin/versitygw
	SALDO_TEST_BUILT=1 go test -vet=off -count=1 -timeout 25m $(TEST_FLAGS) ./...

lint: bin/golangci-lint bin/workflowcheck
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	bin/golangci-lint run --timeout 20m ./...
	bin/workflowcheck ./workflows/...

fmt:
	gofmt -w .

bin/versitygw: tools/go.mod
	cd tools && go build -o ../$@ github.com/versity/versitygw/cmd/versitygw

bin/golangci-lint: tools/go.mod
	cd tools && go build -o ../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

bin/workflowcheck: tools/go.mod
	cd tools && go build -o ../$@ go.temporal.io/sdk/contrib/tools/workflowcheck

# Adds this release's workflow histories to those that the replay test keeps: make histories RELEASE=v2
.PHONY: histories
histories: build
	@test -n "$(RELEASE)" || { echo "name the release: make histories RELEASE=NAME"; exit 1; }
	SALDO_TEST_BUILT=1 go test -vet=off -count=1 ./e2e -run TestRecordHistories -record-histories $(RELEASE)

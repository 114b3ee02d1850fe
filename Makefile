GO ?= go
PREFIX ?= /usr/local
BENCH ?= .

export CGO_ENABLED = 0

.PHONY: build test lint bench peers install uninstall dist reproduce clean help

build: ## Build bin/quorate
	$(GO) build -o bin/quorate ./cmd/quorate

test: ## Run the tests; those that need a missing program are skipped
	$(GO) test ./...

lint: ## Run go vet, and golangci-lint with gofmt
	$(GO) vet ./...
	golangci-lint run ./...

# One package at a time, so that the benchmarks do not disturb each other.
bench: ## Run the benchmarks, or with BENCH=regexp some of them
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' -timeout 0 ./...

peers: build ## Measure bnb beside Z3, CBC and HiGHS; ARGS names the tables
	$(GO) run ./benchmarks/peers $(ARGS)

install: build ## Install the program, its completions and its manual under PREFIX
	sh packaging/install.sh bin/quorate bin/quorate "$(DESTDIR)$(PREFIX)"

uninstall: ## Remove what make install put under PREFIX
	sh packaging/uninstall.sh "$(DESTDIR)$(PREFIX)"

dist: build ## Write archives for Linux, macOS and Windows, and Debian packages, to dist/
	GO="$(GO)" sh packaging/dist.sh bin/quorate dist

reproduce: ## Rerun the evaluation of Matsui, Kojima and Tsuchiya for docs/paper.md
	$(GO) run ./benchmarks/paper

clean: ## Remove everything that was built
	rm -rf bin build dist

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 12

GO ?= go
PREFIX ?= /usr/local
BENCH ?= .
EVENTS ?= 60
FUZZ ?= .
FUZZTIME ?= 1m

export CGO_ENABLED = 0

.PHONY: build test race fuzz lab certificates lint bench peers install uninstall dist reproduce reproduce-z3 clean help

build: ## Build bin/quorate
	$(GO) build -o bin/quorate ./cmd/quorate

# The tests of real clusters mostly wait, so more of them run at once than there are cores.
test: ## Run the tests; those that need a missing program are skipped
	$(GO) test -parallel 8 -timeout 20m ./...

# The packages whose source starts goroutines. An inner package is tested through the one
# around it. The lab only waits for other programs.
CONCURRENT = $(shell grep -rlE --include='*.go' --exclude='*_test.go' --exclude-dir=testkit \
	'^[[:space:]]*go [[:alpha:]]|\.Go\b' . | sed -E 's,/[^/]*$$,,; s,^(\./.+)/internal/.*,\1,' | sort -u)

# These mostly compare with brute force, which the detector slows tenfold. Of their tests it
# takes those whose names speak of threads, of stopping, or of calls that run side by side.
COSTLY = . ./backends ./backends/bnb ./netsim
RACY = Thread|Stops|Deadline|NoTime|Context|Interrupted|ObserverSees|Hanging|Faulty|Replies|NearTies|Vary|Place

race: ## Run the tests of concurrent code under the race detector; needs a C compiler
	CGO_ENABLED=1 $(GO) test -race -timeout 20m $(filter-out $(COSTLY),$(CONCURRENT))
	CGO_ENABLED=1 $(GO) test -race -timeout 20m -run '$(RACY)' $(COSTLY)

# Go fuzzes one target at a time. It lists a package's targets, and then its name after "ok".
fuzz: ## Run every fuzz target, or with FUZZ=regexp some of them, each for FUZZTIME
	@set -e; listed=$$($(GO) test -list '$(FUZZ)' ./...); \
	targets=$$(echo "$$listed" | awk '/^Fuzz/ { t[n++] = $$1 } /^ok/ { while (n) print $$2 ":" t[--n] }'); \
	test -n "$$targets" || { echo 'no fuzz target matches $(FUZZ)' >&2; exit 1; }; \
	for t in $$targets; do \
		echo "$$t"; \
		$(GO) test -run '^$$' -fuzz "^$${t#*:}\$$" -fuzztime '$(FUZZTIME)' -fuzzminimizetime 100x "$${t%:*}"; \
	done

lab: ## Play seeded stories on real Corosync, Galera, etcd and ZooKeeper; needs root
	QUORATE_NEED_TOOLS=1 QUORATE_LAB_EVENTS=$(EVENTS) $(GO) test -count=1 -timeout 90m -parallel 6 -v ./internal/testkit/lab

certificates: ## Solve, certify and check 100,000 seeded problems
	$(GO) test ./backends/prover -count=1 -timeout 2h -run RandomProblems -seeds 100000

lint: ## Run golangci-lint, which includes go vet and gofmt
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

reproduce-z3: ## Time the formulation of the paper in Z3, for up to half an hour at each size
	$(GO) run ./benchmarks/paper -z3

clean: ## Remove everything that was built
	rm -rf bin build dist

help: ## List the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 14

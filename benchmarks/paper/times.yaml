# Table 3: the time that each backend takes to prove its votes optimal.
inputs:
  - generate: {routers: [10, 50], units: minutes, servers: 2..10, seeds: 1..3}
partitions: {method: simulate, duration: 100000h}
backends: [bnb, sat, smt/z3, smt/cvc5, ilp/cbc, exhaustive, amir-wool]
limits: {time_limit: 4s}

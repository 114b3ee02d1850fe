# Figures 3 and 4: what optimal votes gain, under each reading of Table 2's units.
inputs:
  - generate: {routers: 10, units: [minutes, seconds, same], servers: 2..10, seeds: 1..30}
  - generate: {routers: 50, units: [minutes, seconds, same], servers: 2..10, seeds: 1..10}
partitions: {method: simulate, duration: 100000h}
# The exact table, or for networks too large for that an independent sample.
rescore: {method: auto, seed: 2}
limits: {time_limit: 20s}

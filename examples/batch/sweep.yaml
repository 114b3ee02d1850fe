# How much do optimal votes gain over one vote for each voter, as a cluster grows?
inputs:
  - generate: {routers: 6, servers: 3..5, seeds: 1..5}
backends: bnb
requirements:
  - {}
  - {max_vote: 1}
limits: {time_limit: 10s}

# How do two rules of thumb fare, beside the best votes, on three networks?
inputs:
  - generate: {routers: 6, servers: 5, seeds: 1..3}
votes:
  three-voters: [1, 1, 1, 0, 0]
  heavy-first: {s1: 3, s2: 1, s3: 1, s4: 1, s5: 1}

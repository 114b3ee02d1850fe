# What do a fixed leader, or one vote for each voter, cost in downtime and latency?
inputs: ../regions.yaml
frontier: true
requirements:
  - {}
  - {leader: nyc1}
  - {max_vote: 1}

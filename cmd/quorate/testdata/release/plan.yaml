inputs:
  - model.yaml
  - table.csv
  - generate: {routers: 4, servers: 3..4, seeds: 1}
backends: [bnb]
requirements: [{}, {max_vote: 1, target: etcd}]
limits: {time_limit: 30s, gap: 0, threads: 1}

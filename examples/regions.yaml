# yaml-language-server: $schema=../docs/model.schema.json
#
# Seven servers in five regions. Three regions are close together in Europe, and the
# other two are across the Atlantic. The figures are made up.
latency: regions-rtt.csv

defaults:
  server: {availability: 99.9%}
  link: {availability: 99.95%}

domains:
  europe: {members: [fra, ams, dub], availability: 99.999%} # the provider that they share

sites:
  fra: {servers: 2, availability: 99.9%}
  ams: {servers: 1, availability: 99.8%}
  dub: {servers: 1, availability: 99.9%}
  nyc: {servers: 2, availability: 99.99%}
  sfo: {servers: 1, availability: 99.95%}

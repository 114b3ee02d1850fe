# yaml-language-server: $schema=../docs/model.schema.json
#
# Seven servers with one vote each: four in the main data centre, two in a second
# one, and one in an office. The sites are joined in a triangle.
defaults:
  server: {mttf: 120d, mttr: 6h}
  router: {availability: 99.995%}
  link: {availability: 99.99%}

routers:
  fra-core: {}
  ams-core: {}
  lon-core: {}

servers:
  fra1: {attach: fra-core, votes: 1}
  fra2: {attach: fra-core, votes: 1}
  fra3: {attach: fra-core, votes: 1}
  fra4: {attach: fra-core, votes: 1, mttf: 30d, mttr: 8h} # old hardware
  ams1: {attach: ams-core, votes: 1}
  ams2: {attach: ams-core, votes: 1}
  lon1: {attach: lon-core, votes: 1}

links:
  - {between: [fra-core, ams-core], mttf: 1y, mttr: 8h}
  - {between: [fra-core, lon-core], mttf: 6mo, mttr: 12h}
  - {between: [ams-core, lon-core], mttf: 6mo, mttr: 12h}

# Power and cooling take a whole site down.
domains:
  frankfurt: {members: [fra-core, fra1, fra2, fra3, fra4], availability: 99.97%}
  amsterdam: {members: [ams-core, ams1, ams2], availability: 99.95%}
  london: {members: [lon-core, lon1], availability: 99.8%}

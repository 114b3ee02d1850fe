# Repairs take from a minute to a week.
sites:
  a: {servers: 3, availability: 99.99%, mttr: 3d}
  b: {servers: 3, availability: 99.95%, mttr: 30min}
  c: {servers: 3, availability: 99.999%, mttr: 12h}
servers:
  a1: {availability: 99.9%, mttr: 1w}
  b1: {availability: 99.99%, mttr: 5min}
  c3: {role: witness, availability: 99.95%, mttr: 2min}
defaults:
  server: {availability: 99.9%, mttr: 2d}
  link: {availability: 99.9%, mttr: 1min}

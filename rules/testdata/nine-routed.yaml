# Each server has a link of its own to the router of its site, and the sites share power
# with their routers: 27 components that can fail.
routers: [ra, rb, rc]
servers:
  a1: {attach: ra}
  a2: {attach: ra}
  a3: {attach: ra}
  b1: {attach: rb}
  b2: {attach: rb}
  b3: {attach: rb}
  c1: {attach: rc}
  c2: {attach: rc}
  c3: {attach: rc}
links:
  - {between: [ra, rb], availability: 99.9%, mttr: 6h}
  - {between: [ra, rc], availability: 99.95%, mttr: 6h}
  - {between: [rb, rc], availability: 99.9%, mttr: 2h}
domains:
  a: {members: [ra, a1, a2, a3]}
  b: {members: [rb, b1, b2, b3]}
  c: {members: [rc, c1, c2, c3]}
defaults:
  server: {availability: 99.9%, mttr: 8h}
  router: {availability: 99.99%, mttr: 2h}
  link: {availability: 99.99%, mttr: 1h}
  domain: {availability: 99.99%, mttr: 4h}

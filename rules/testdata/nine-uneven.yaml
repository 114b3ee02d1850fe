sites:
  a: {servers: 3, availability: 99.95%, mttr: 4h}
  b: {servers: 3, availability: 99.98%, mttr: 8h}
  c: {servers: 3, availability: 99.99%, mttr: 12h}
servers:
  a1: {availability: 99.9%, mttr: 2h}
  a2: {availability: 99.92%, mttr: 3h}
  a3: {availability: 99.93%, mttr: 4h}
  b1: {availability: 99.94%, mttr: 5h}
  b2: {availability: 99.95%, mttr: 6h}
  b3: {availability: 99.9%, mttr: 7h}
  c1: {availability: 99.96%, mttr: 8h}
  c2: {availability: 99.91%, mttr: 9h}
  c3: {availability: 99.97%, mttr: 10h}
links:
  - {between: [a, b], availability: 99.9%, mttr: 1h}
  - {between: [a, c], availability: 99.95%, mttr: 1h}
  - {between: [b, c], availability: 99.97%, mttr: 1h}

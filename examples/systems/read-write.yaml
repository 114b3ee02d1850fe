# Two rows of three servers. A read takes a whole row, so a write takes one server of each row.
reads:
  - [a, b, c]
  - [d, e, f]
capacity:                    # operations a second
  a: {read: 2000, write: 400}
  b: {read: 1000, write: 200}
  c: {read: 2000, write: 400}
  d: {read: 1000, write: 200}
  e: {read: 2000, write: 400}
  f: {read: 1000, write: 200}
latency: {a: 2ms, b: 3ms, c: 4ms, d: 8ms, e: 15ms, f: 30ms}

# Three sites of five equal servers, joined in a triangle. Even here equal votes
# are not quite the best, which makes the proof a hard one.
defaults:
  server: {availability: 99.9%}
  router: {availability: 99.99%}
  link: {availability: 99.9%}
  domain: {availability: 99.99%}

routers: [a, b, c]
links: [[a, b], [b, c], [c, a]]

servers:
  a1: {attach: a}
  a2: {attach: a}
  a3: {attach: a}
  a4: {attach: a}
  a5: {attach: a}
  b1: {attach: b}
  b2: {attach: b}
  b3: {attach: b}
  b4: {attach: b}
  b5: {attach: b}
  c1: {attach: c}
  c2: {attach: c}
  c3: {attach: c}
  c4: {attach: c}
  c5: {attach: c}

domains:
  site-a: {members: [a1, a2, a3, a4, a5]}
  site-b: {members: [b1, b2, b3, b4, b5]}
  site-c: {members: [c1, c2, c3, c4, c5]}

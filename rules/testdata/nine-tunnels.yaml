# Sites that are joined by tunnels, and so do not forward for each other.
sites:
  a: {servers: 3, availability: 99.95%, mttr: 4h}
  b: {servers: 3, availability: 99.98%, mttr: 8h}
  c: {servers: 3, availability: 99.99%, mttr: 12h}
defaults:
  server: {availability: 99.9%, mttr: 4h}
  link: {availability: 99.9%, mttr: 1h, transit: false}

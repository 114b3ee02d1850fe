sites: {a: 3, b: 3, c: 3}
defaults:
  server: {availability: 99.9%, mttr: 4h}
  site: {availability: 99.99%, mttr: 8h}
  link: {availability: 99.9%, mttr: 2h}

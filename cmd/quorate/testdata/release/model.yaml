# quorate generate --routers 4 --servers 5 --links 2 --units seconds --spread 4 --seed 3
defaults:
  server: {mttf: 31.402794h, repair: {distribution: pareto, scale: 60s, shape: 2.3}}
  router: {mttf: 31.402794h, repair: {distribution: pareto, scale: 60s, shape: 2.3}}
  link: {mttf: 31.402794h, repair: {distribution: pareto, scale: 60s, shape: 2.3}}
routers:
  r1: {mttf: 29.52h}
  r2: {mttf: 44.54h}
  r3: {mttf: 81.36h}
  r4: {mttf: 63.24h}
servers:
  s1: {mttf: 65.33h}
  s2: {mttf: 48.31h}
  s3: {mttf: 9.668h}
  s4: {mttf: 7.964h}
  s5: {mttf: 105.8h}
links:
  - {between: [r1, r3], mttf: 8.375h}
  - {between: [r1, r4], mttf: 44.7h}
  - {between: [r2, r3], mttf: 8.336h}
  - {between: [r2, r4], mttf: 101.4h}
  - {between: [s1, r3], mttf: 9.125h}
  - {between: [s2, r1], mttf: 75.95h}
  - {between: [s3, r4], mttf: 21.52h}
  - {between: [s4, r2], mttf: 86.31h}
  - {between: [s5, r3], mttf: 105.5h}

# yaml-language-server: $schema=../docs/model.schema.json
#
# Three servers on a network that is read from a topology file.
topology: backbone.gml
defaults:
  server: {availability: 99.9%}
  router: {availability: 99.99%}
  link: {availability: 99.95%}
servers:
  lon: {attach: London}
  fra: {attach: Frankfurt}
  zrh: {attach: Zürich}

# Six servers in four sites. Any one site may fail or be taken over, and a quorum is
# all the servers of three sites.
elements: [ams1, ams2, fra1, fra2, lon, par]
quorums:
  - [ams1, ams2, fra1, fra2, lon]
  - [ams1, ams2, fra1, fra2, par]
  - [ams1, ams2, lon, par]
  - [fra1, fra2, lon, par]
fail_prone:
  - [ams1, ams2]
  - [fra1, fra2]
  - [lon]
  - [par]

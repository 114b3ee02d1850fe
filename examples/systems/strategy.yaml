# For wheel:4, pick each quorum equally often.
- {quorum: [u1, u2], load: 1/4}
- {quorum: [u1, u3], load: 1/4}
- {quorum: [u1, u4], load: 1/4}
- {quorum: [u2, u3, u4], load: 1/4}

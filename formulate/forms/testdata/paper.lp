\ Votes for 3 servers that make the winning groups as likely as can be.
\ Each group weighs its probability times 10000, rounded.
\ Rounding can cost at most 4.61e-18 of availability.
\ The group of all servers always wins and is left out, so
\   availability = 0.8319 + objective / 10000
\ Votes that are not fixed go up to 1, which loses nothing.
\ Each x is 1 only if its group wins. The votes of each server:
\   v1: "s1"
\   v2: "s2"
\   v3: "s3"
Maximize
 weight: + 0 v1 + 0 v2 + 0 v3 + 128 x1 + 128 x2 + 526 x3 + 128 x4 + 526 x5
   + 526 x6
Subject To
 c1: + 1 v1 + 1 v2 + 1 v3 >= 1
 c2: + 1 v1 - 1 v2 - 1 v3 - 3 x1 >= -2
 c3: - 1 v1 + 1 v2 - 1 v3 - 3 x2 >= -2
 c4: + 1 v1 + 1 v2 - 1 v3 - 2 x3 >= -1
 c5: - 1 v1 - 1 v2 + 1 v3 - 3 x4 >= -2
 c6: + 1 v1 - 1 v2 + 1 v3 - 2 x5 >= -1
 c7: - 1 v1 + 1 v2 + 1 v3 - 2 x6 >= -1
Bounds
 0 <= v1 <= 1
 0 <= v2 <= 1
 0 <= v3 <= 1
 0 <= x1 <= 1
 0 <= x2 <= 1
 0 <= x3 <= 1
 0 <= x4 <= 1
 0 <= x5 <= 1
 0 <= x6 <= 1
Generals
 v1
 v2
 v3
 x1
 x2
 x3
 x4
 x5
 x6
End

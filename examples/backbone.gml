# A made-up backbone: a ring of five cities, with two links from Paris to London.
graph [
  multigraph 1
  node [ id 0 label "London" Latitude 51.51 Longitude -0.13 ]
  node [ id 1 label "Amsterdam" Latitude 52.37 Longitude 4.90 ]
  node [ id 2 label "Frankfurt" Latitude 50.11 Longitude 8.68 ]
  node [ id 3 label "Z&#252;rich" Latitude 47.37 Longitude 8.54 ]
  node [ id 4 label "Paris" Latitude 48.86 Longitude 2.35 ]
  edge [ source 0 target 1 availability 0.995 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 3 ]
  edge [ source 3 target 4 ]
  edge [ source 4 target 0 ]
  edge [ source 4 target 0 ]
]

integralfamilies:
  - name: "box"
    loop_momenta: [k1]
    top_level_sectors: [15]
    propagators:
      - ["k1", m2]              # a momentum and its squared mass
      - ["k1+p1", "m2"]
      - ["(k1+p1+p2)^2", "m2"]  # or a square
      - ["k1^2-2*k1*p4-m2", 0]  # or the whole line
  - name: sunrise
    loop_momenta: [k1, k2]
    top_level_sectors: [b11100]
    propagators:
      - [k1, 0]
      - [k2, 0]
      - [k1+k2+p2+p3, 0]
      - {bilinear: [[k1, p2+p3], 0]}
      - {bilinear: [[2*k2, p2+p3], t/2]}
    cut_propagators: []

# The paper's junction and vehicle at 1:10, as in a lab. Times stay as they are.
junction:
  radius: 10
  lane_width: 1
  left_radius: 1.5
  right_radius: 1
vehicle:
  v_max: 1.5
  a_min: -0.5
  a_max: 0.5
  length: 0.4
  width: 0.2
  box_length: 0.8
  box_width: 0.4
vehicles:
  - {id: L1, route: LD, s: 2.5, v: 1}
  - {id: R1, route: RD, s: 2.0, v: 1}
  - {id: U1, route: UD, s: 2.2, v: 1}
  - {id: D1, route: DL, s: 2.4, v: 1}
  - {id: D2, route: DU, s: 1.0, v: 1}
  - {id: U2, route: UR, s: 0.8, v: 1}

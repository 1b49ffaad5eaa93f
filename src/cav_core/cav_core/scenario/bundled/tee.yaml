# A side road that joins a main road, with lanes and speeds as in a town.
junction:
  arms: {D: 270, R: 0, L: 180}
  lane_width: 3.5
  left_radius: 10
  right_radius: 7
  lateral_accel: 3
  speed_limit: 13.9
traffic:
  rate: {L: 700, R: 700, D: 400}

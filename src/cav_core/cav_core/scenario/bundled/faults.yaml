# A poor radio, imperfect vehicles, a breakdown and a scheduler outage, all in one run.
traffic:
  rate: 800
  duration: 180
faults:
  loss: 0.1
  delay: 0.1
  position_noise: 0.1
  actuator_lag: 0.1
  breakdowns: [{vehicle: D6, time: 18, duration: 10}]
  outages: [{node: scheduler, time: 90, duration: 10}]

# Main Street at Mill Lane, in the first quarter hour of the evening peak. See docs/tutorial.md.
junction: {net: main_street.net.xml, id: main_mill}
vehicle: {a_max: 2.5, a_min: -4, length: 4.5, width: 1.8}
traffic:
  counts: counts.csv
  counts_id: today
  duration: 900
  warmup: 100

# Cars, lorries, buses and a few emergency vehicles. Cars take the share that is left.
traffic:
  rate: 800
  mix: {lorry: 0.08, bus: 0.05, emergency: 0.01}

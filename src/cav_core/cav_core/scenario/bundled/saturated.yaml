# Ten minutes at the paper's highest demand.
traffic:
  rate: 3000

# Ten minutes of traffic that the paper's junction takes with almost no delay.
traffic:
  rate: 800

# Ten minutes of more traffic than the paper's junction can take.
traffic:
  rate: 3000

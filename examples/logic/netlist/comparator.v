// Compares two numbers of two bits.
module comparator(input [1:0] a, b, output greater, equal);
  xnor (high_same, a[1], b[1]);
  xnor (low_same, a[0], b[0]);
  assign high_wins = a[1] & ~b[1];
  assign low_wins = high_same & a[0] & ~b[0];
  or (greater, high_wins, low_wins);
  and (equal, high_same, low_same);
endmodule

`timescale 1ns/1ps

// The digital half of a first-order sigma-delta loop. On each clock it samples the comparator and
// pushes the integrator back towards the threshold.
module modulator #(parameter PERIOD_NS = 100) (
  input      above,
  output reg clock = 0,
  output reg feedback = 0
);
  always #(PERIOD_NS / 2.0) clock = !clock;
  always @(posedge clock) feedback <= !above;
endmodule

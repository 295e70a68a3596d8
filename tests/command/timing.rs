//! When values cross.

use crate::support::{Project, sigma_delta};

#[test]
fn crossings_are_within_a_picosecond_whatever_the_print_step() {
    for step in ["10p", "7n", "5u"] {
        let run = Project::new(
            r#"`timescale 1ns/1fs
               module m(output reg y = 0, input a);
                 initial #100 y = 1;
                 always @(posedge a) begin $display("up = %0.6fe-9", $realtime); y = 0; end
                 always @(negedge a) if ($time) $display("down = %0.6fe-9", $realtime);
               endmodule"#,
            &format!(
                ".model default logic(voh=3 vil=1 vih=2 hold=1 rout=0 trise=0 tfall=0)
X1 y c m\nR1 y c 1k\nC1 c 0 1n\n.tran {step} 5u"
            ),
        )
        .run(&[]);
        let up = 100e-9 + 1e-6 * 3_f64.ln();
        run.check("up", up, 1e-13);
        run.check("down", up + 1e-6 * 2_f64.ln(), 1e-13);
    }
}

#[test]
fn the_hdls_own_events_settle_before_an_input_of_the_same_instant() {
    let run = Project::new(
        r#"module m(input a);
             reg clk = 0, q; initial #10 clk = 1;
             always @(posedge clk) q <= a;
             always @(posedge a) $display("%0t %b %b", $realtime, clk, q);
           endmodule"#,
        ".model default logic(vil=0.5 vih=1 hold=1)\nV1 a 0 pwl(0 0 10n 1 20n 2)\nX1 a m\n.tran 1n 20n",
    )
    .run(&[]);
    assert_eq!(run.lines(), ["10000 1 0"]);
}

#[test]
fn lock_step_counts_the_events_that_it_hides() {
    let project = Project::new(
        "module m(output reg y = 0); initial begin #3 y = 1; #2 y = 0; #7 y = 1; end endmodule",
        "X1 y m\nR1 y 0 1k\n.tran 1n 30n\n.meas tran edge when v(y)=1m rise=1",
    );
    let coarse = project.attempt(&["--sync", "lockstep:10n"]);
    coarse
        .expect(0, &["hid 2 events"])
        .check("edge", 20e-9, 1e-13);
    let fine = project.attempt(&["--sync", "lockstep:2n"]);
    fine.expect(0, &["hid 0 events"]).check("edge", 4e-9, 1e-13);
}

#[test]
fn stats_count_one_sync_for_each_edge_of_a_free_clock() {
    let run = Project::new(
        "module m(output reg y = 0); always #5 y = ~y; endmodule",
        "X1 y m\nR1 y 0 1k\n.tran 1n 502n",
    )
    .attempt(&["--stats"])
    .expect(0, &["steps", "factorisations", "circuit time", "HDL time"]);
    assert_eq!(run.count("events"), 101);
    assert_eq!(run.count("syncs"), 101 + run.count("null messages"));
    assert!(run.count("null messages") <= 2);
}

#[test]
fn ten_times_the_cycles_is_ten_times_the_work() {
    let (short, long) = (
        sigma_delta("10u").run(&["--stats"]),
        sigma_delta("100u").run(&["--stats"]),
    );
    for name in ["syncs", "steps"] {
        let ratio = long.count(name) as f64 / short.count(name) as f64;
        assert!((9.0..11.0).contains(&ratio), "{name}: {ratio}");
    }
    assert_eq!(long.count("factorisations"), short.count("factorisations"));
}

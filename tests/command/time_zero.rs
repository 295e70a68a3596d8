//! The operating point, and what the HDL sees of the search for it.

use crate::support::Project;

#[test]
fn the_circuit_starts_from_the_settled_outputs() {
    let run = Project::new(
        "module m(output reg y = 0); initial begin #0 y <= 1; end endmodule",
        "X1 y m\nR1 y c 1k\nC1 c 0 1u\n.tran 1n 5n\n.meas tran least min v(c)",
    )
    .run(&[]);
    run.check("least", 3.3, 1e-8);
}

#[test]
fn a_chain_through_the_hdl_and_back_settles_with_no_false_edge() {
    for sync in ["dynamic", "lockstep:1n"] {
        for (first, expected) in [("0", ["0", "1", "0", "1"]), ("3.3", ["1", "0", "1", "0"])] {
            let mut cards = format!("V1 n0 0 {first}\n.tran 1n 5n\n");
            for stage in 0..4 {
                let next = stage + 1;
                cards += &format!("X{stage} n{stage} y{stage} m\nR{stage} y{stage} n{next} 1k\n");
                cards += &format!("C{stage} n{next} 0 1n\n");
            }
            let inverter = r#"module m(input a, output y);
                assign y = ~a; always @(a) $display("%b", a); endmodule"#;
            let run = Project::new(inverter, &cards).run(&["--sync", sync]);
            assert_eq!(run.lines(), expected, "{sync}");
        }
    }
}

#[test]
fn an_input_behind_a_switch_waits_for_a_reset_to_act() {
    let run = Project::new(
        r#"module m(input rst_n, a, output reg y);
             always @(negedge rst_n) y <= 0;
             always @(a) $display("%b", a);
           endmodule"#,
        ".model s sw(vt=1)\nV1 top 0 3.3\nR1 top a 1k\nS1 a 0 y 0 s\nX1 0 a y m\n.tran 1n 5n",
    )
    .run(&[]);
    assert_eq!(run.lines(), ["1"]);
}

#[test]
fn an_input_behind_a_lasting_x_is_still_read_at_time_zero() {
    let run = Project::new(
        r#"module m(input a, output reg y); always @(a) $display("%0t %b", $time, a); endmodule"#,
        "X1 a y m\nE1 a 0 y 0 1.5\n.tran 1n 5n\n.meas tran y find v(y) at=0",
    )
    .run(&[]);
    assert_eq!(run.lines()[0], "0 1");
    run.check("y", 1.65, 1e-8);
}

#[test]
fn a_loop_with_no_resting_state_is_an_error() {
    Project::new(
        "module m(input a, output y); assign y = a !== 1; endmodule",
        "X1 a y m\nR1 a y 1k\n.tran 1n 5n",
    )
    .attempt(&[])
    .expect(1, &["does not settle", "x1.a", "hint:"]);
}

#[test]
fn a_loop_of_reals_settles_before_logic_is_read() {
    let run = Project::new(
        r#"module m(input real a, output real y, input high);
             assign y = 3.8 - 0.9 * a; always @(high) $display("%b", high);
           endmodule"#,
        ".model default logic(vil=2.1 vih=2.1)\nX1 a y a m\nR1 y a 1k\n.tran 1n 5n\n.meas tran a find v(a) at=0",
    )
    .run(&[]);
    assert_eq!(run.lines()[..run.lines().len() - 1], ["0"]);
    run.check("a", 2.0, 1e-8);
}

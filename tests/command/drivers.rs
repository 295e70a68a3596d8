//! From HDL outputs to volts.

use crate::support::Project;

#[test]
fn a_ramp_keeps_its_slope_and_reverses_from_where_it_is() {
    let run = Project::new(
        "module m(output reg y = 0); initial begin #10 y = 1; #2 y = 0; end endmodule",
        ".model default logic(vol=1 voh=3 trise=4n tfall=8n rout=0)
X1 y m
R1 y 0 1
.tran 1n 20n
.meas tran rising find v(y) at=11n
.meas tran peak max v(y)
.meas tran falling when v(y)=1.25 fall=1
.meas tran rest find v(y) at=17n",
    )
    .run(&[]);
    run.check("rising", 1.5, 1e-8);
    run.check("peak", 2.0, 1e-8);
    run.check("falling", 15e-9, 1e-14);
    run.check("rest", 1.0, 1e-8);
}

#[test]
fn each_strength_has_its_resistance_in_scalars_and_in_the_bits_of_a_bus() {
    let mut cards = ".model default logic(voh=2 rout=1k rweak=3k roff=9k)
V1 top 0 4
X1 n0 n1 n2 n3 n4 n5 n6 n7 m
.tran 1n 2n\n"
        .to_owned();
    let sources = [
        (2., 1.),
        (1., 1.),
        (2., 3.),
        (0., 3.),
        (2., 3.),
        (0., 3.),
        (0., 1.),
        (2., 9.),
    ];
    for net in 0..sources.len() {
        cards += &format!("R{net} top n{net} 1k\n.meas tran v{net} find v(n{net}) at=2n\n");
    }
    let run = Project::new(
        "module m(output one, unknown, pulled, weakly, output [0:2] bus, output reg off = 1);
           assign one = 1, unknown = 1'bx, bus[2] = 0;
           pullup (pulled); pullup (bus[0]);
           assign (weak1, weak0) weakly = 0, bus[1] = 0;
           initial #1 off = 1'bz;
         endmodule",
        &cards,
    )
    .run(&[]);
    for (net, (volts, kilohms)) in sources.into_iter().enumerate() {
        run.check(
            &format!("v{net}"),
            (volts + 4.0 * kilohms) / (1.0 + kilohms),
            1e-7,
        );
    }
}

#[test]
fn ideal_drivers_take_turns_on_one_line() {
    let project = Project::new(
        "module m #(parameter AT = 1, V = 0) (output reg y = 1'bz, input seen);
           initial begin #AT y = V; #1 y = 1'bz; end
         endmodule",
        ".model default logic(rout=0)
X1 y y m AT=3 V=0
X2 y y m AT=1 V=1
C1 y 0 1p
.tran 1n 5n
.meas tran held find v(y) at=2.5n
.meas tran cleared find v(y) at=4.5n",
    );
    let run = project.run(&["--probe", "y", "-o", "o.csv"]);
    run.check("held", 3.3, 1e-6);
    run.check("cleared", 0.0, 1e-6);
    let line: Vec<String> = project
        .table("o.csv")
        .iter()
        .map(|row| row[1].clone())
        .collect();
    assert_eq!(line, ["y", "0", "1", "0", "0"]);
}

#[test]
fn a_port_model_beats_the_instances_which_beats_the_default() {
    let run = Project::new(
        "module m(output a, b); assign a = 1, b = 1; endmodule",
        ".model default logic(voh=1)
.model io logic(voh=2)
.model pad logic(voh=5)
X1 a b m logic=io logic.B=pad
X2 c d m
.tran 1n 2n
.meas tran a max v(a)
.meas tran b max v(b)
.meas tran c max v(c)",
    )
    .run(&[]);
    for (name, volts) in [("a", 2.0), ("b", 5.0), ("c", 1.0)] {
        run.check(name, volts, 1e-8);
    }
    run.expect(0, &["x1.b drives b from 0 V to 5 V"]);
}

#[test]
fn a_real_output_steps_over_trise() {
    let run = Project::new(
        "module m(output real y); real level = -1; assign y = level; initial #2 level = 7; endmodule",
        ".model default logic(trise=4n rout=0)
X1 y m
R1 y 0 1k
.tran 1n 9n
.meas tran first find v(y) at=0
.meas tran quarter find v(y) at=3n
.meas tran last find v(y) at=7n",
    )
    .run(&[]);
    run.check("first", -1.0, 1e-8);
    run.check("quarter", 1.0, 1e-8);
    run.check("last", 7.0, 1e-8);
}

//! How ports meet nets.

use crate::support::Project;

const SHOW: &str = r#"module show(input [3:0] a); initial #2 $display("%m %b", a); endmodule"#;

#[test]
fn the_leftmost_declared_bit_comes_first() {
    let run = Project::new(
        &format!("{SHOW} module m(output [0:3] up, output [7:4] down); assign up = 1, down = 3; endmodule"),
        "X1 u[3:0] d[0:3] m
Xa u[3:0] show
Xb .a(d[3:0]) show
Xc .a(u[0] 0 high d[0]) show
V1 high 0 3.3
R1 u[0] 0 1k
.tran 1n 3n
.meas tran u0 max v(u[0])",
    )
    .run(&[]);
    let mut lines = run.lines();
    lines.sort_unstable();
    assert_eq!(
        lines[..3],
        [
            "cosimo_top.xa 0001",
            "cosimo_top.xb 1100",
            "cosimo_top.xc 1010"
        ]
    );
    run.check("u0", 3.3 / 1.001, 1e-7);
}

#[test]
fn a_wide_bus_crosses_the_circuit_bit_for_bit() {
    let resistors: String = (0..100)
        .map(|bit| format!("R{bit} y[{bit}] a[{bit}] 1k\n"))
        .collect();
    let run = Project::new(
        r#"module m(output reg [99:0] y = 0, input [99:0] a);
             initial begin #1 y = 100'h8123456789abcdef0fedcba97; #1 $display("%h", a); end
           endmodule"#,
        &format!("X1 y[99:0] a[99:0] m\n{resistors}.tran 1n 3n"),
    )
    .run(&[]);
    assert_eq!(run.lines(), ["8123456789abcdef0fedcba97"]);
}

#[test]
fn grounded_inputs_read_0_and_open_ones_z_with_a_warning() {
    let run = Project::new(SHOW, "X1 0 gnd loose 0 show\n.tran 1n 3n")
        .attempt(&[])
        .expect(0, &["d.cir:3: nothing drives net `loose`"]);
    assert_eq!(run.lines(), ["cosimo_top.x1 00z0"]);
}

#[test]
fn a_digital_net_resolves_its_drivers_and_shows_one_voltage() {
    let project = Project::new(
        "module m #(parameter AT = 1, V = 0) (inout y);
           reg on = 0; assign y = on ? V[0] : 1'bz; pullup (y);
           initial begin #AT on = 1; #2 on = 0; end
         endmodule",
        ".model default logic(rout=0)\nX1 y m\nX2 y m AT=2 V=1\n.tran 1n 5n\n.meas tran clash find v(y) at=2.5n",
    );
    project
        .run(&["--probe", "y", "-o", "o.csv"])
        .check("clash", 1.65, 1e-8);
    assert_eq!(
        project.read("o.csv"),
        "time,y\n0,H\n1e-9,0\n2e-9,X\n3e-9,1\n4e-9,H\n5e-9,H\n"
    );
}

#[test]
fn instances_in_subcircuits_have_their_own_nets_parameters_and_supply() {
    let run = Project::new(
        "module m #(parameter AT = 0) (output reg y = 0); initial #AT y = 1; endmodule",
        ".subckt cell out at=1 vcc=1
Xd inner m AT={2*at}
R1 inner out 1k
.ends
X1 a cell
X2 b cell at=3 vcc=5
.tran 1n 9n
.meas tran ta when v(a)=0.5
.meas tran tb when v(b)=2.5",
    )
    .attempt(&[])
    .expect(0, &["x2.xd.y drives x2.inner"]);
    run.check("ta", 2.005e-9, 1e-14);
    run.check("tb", 6.005e-9, 1e-14);
}

//! HDL parameters set from the deck and the command line.

use crate::support::Project;

const MODULE: &str = r#"module m #(parameter W = 1, N = 0, S = "", U = 0.5, parameter [63:0] L = 0) (output [W-1:0] y);
  localparam HIDDEN = 1;
  initial $display("%0d %0d %0.2f %0d <%0s>", $bits(y), N, U / 4, L, S);
endmodule"#;

#[test]
fn every_kind_of_value_arrives_whatever_the_case_of_its_name() {
    let cards = ".param k=2\nX1 y[3:0] m w={2*k} n=-3 u=1 l=1e12 s=\"Rom.hex\"\n.tran 1n 2n";
    let project = Project::new(MODULE, cards);
    assert_eq!(
        project.run(&[]).lines(),
        ["4 -3 0.25 1000000000000 <Rom.hex>"]
    );
    assert_eq!(
        project.run(&["--set", "X1.N=7"]).lines(),
        ["4 7 0.25 1000000000000 <Rom.hex>"]
    );
    project
        .attempt(&["--set", "k=3"])
        .expect(2, &["d.cir:4", "takes 6 nets, but is given 4"]);
}

#[test]
fn a_string_that_looks_like_code_stays_text() {
    let text = r"a)) x(); initial $finish; `define /* \n %d";
    let run = Project::new(MODULE, &format!("X1 y m S=\"{text}\"\n.tran 1n 2n")).run(&[]);
    assert!(
        run.stdout.ends_with(&format!("<{text}>\n")),
        "{}",
        run.stdout
    );
}

#[test]
fn a_local_or_misspelt_parameter_is_refused() {
    Project::new(MODULE, "X1 y m HIDDEN=2\n.tran 1n 2n")
        .attempt(&[])
        .expect(2, &["d.cir:3", "no parameter `HIDDEN`", "in: x1"]);
    Project::new(MODULE, "X1 y m WW=2\n.tran 1n 2n")
        .attempt(&[])
        .expect(2, &["did you mean `W`"]);
}

#[test]
fn a_module_whose_defaults_do_not_compile_works_once_they_are_set() {
    Project::new(
        "module m #(parameter W = 0) (output [W-1:0] y); assign y = {W{1'b1}}; endmodule",
        "X1 y[1:0] m w=2\n.tran 1n 2n\n.meas tran y min v(y[1])",
    )
    .run(&[])
    .check("y", 3.3, 1e-8);
}

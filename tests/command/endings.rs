//! The ways in which the HDL ends a run.

use crate::support::Project;

fn ending(code: &str) -> Project {
    Project::named(
        "m.sv",
        &format!("module m(output y); assign y = 1;\n{code}\nendmodule"),
        "X1 y m\nR1 y 0 1g\n.tran 1n 10n\n.meas tran y find v(y) at=0",
    )
}

#[test]
fn finish_is_success_at_any_time() {
    for (delay, last) in [(0, "0"), (4, "4e-9"), (10, "1e-8"), (11, "1e-8")] {
        let project = ending(&format!(
            "initial #{delay} $finish; final $display(\"final\");"
        ));
        let run = project.run(&["-o", "o.csv"]);
        assert_eq!(run.lines()[0], "final");
        run.check("y", 3.3, 1e-7);
        assert_eq!(project.table("o.csv").last().unwrap()[0], last);
    }
}

#[test]
fn events_at_the_stop_time_happen_and_results_start_on_a_new_line() {
    let run = ending(r#"initial #10 $write("last"); initial #10.001 $write("late");"#).run(&[]);
    assert_eq!(run.lines()[0], "last");
    run.check("y", 3.3, 1e-7);
}

#[test]
fn stop_is_a_failure_whatever_was_printed_before() {
    let run = ending(r#"initial begin $display("FATAL: only words"); #3 $stop; end"#).attempt(&[]);
    assert!(
        !run.expect(1, &["x1 at 3 ns", "$stop"])
            .stderr
            .contains("$fatal")
    );
}

#[test]
fn fatal_names_its_instance_among_several_however_much_follows() {
    let project = Project::named(
        "m.sv",
        r#"module m #(parameter AT = 0) (output y);
             initial if (AT) #AT $fatal(1, "code %0d", AT);
             final repeat (100) $display("more");
           endmodule"#,
        ".subckt cell\nXd y m AT=4\n.ends\nX1 y m\nX2 cell\nX3 z m\n.tran 1n 10n",
    );
    project
        .attempt(&["-o", "o.csv"])
        .expect(1, &["x2.xd at 4 ns: $fatal at m.sv:2: code 4"]);
    assert_eq!(project.table("o.csv").last().unwrap()[0], "4e-9");
}

#[test]
fn a_loop_without_delay_is_a_stall() {
    ending("reg r = 0; initial #3 forever r = ~r;")
        .attempt(&["--stall-limit", "300ms"])
        .expect(1, &["x1 at 3 ns", "stalled", "hint:"]);
}

#[test]
fn a_final_block_that_never_ends_is_an_error() {
    ending("reg r = 0; final while (1) r = ~r;")
        .attempt(&["--stall-limit", "1s"])
        .expect(1, &["x1", "did not end", "`final` block"]);
}

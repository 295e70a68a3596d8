//! Wave files read back, and the terminal.

use vcd::{Command, Parser};

use crate::support::{Outcome, Project, assert_near, sigma_delta};

fn counter_and_filter() -> Project {
    Project::new(
        "module m(output reg y = 0, output reg [2:0] n = 0);
           initial #100 y = 1; always #1000 n = n + 1;
         endmodule",
        ".model default logic(voh=1 rout=0 trise=0)\nX1 y n[2:0] m\nR1 y c 1k\nC1 c 0 1n\n.tran 1u 3.5u",
    )
}

fn charge(seconds: f64) -> f64 {
    1.0 - (-(seconds - 100e-9).max(0.0) / 1e-6).exp()
}

#[test]
fn csv_rows_and_the_lines_between_them_follow_the_closed_form() {
    let project = counter_and_filter();
    project.run(&[
        "--probe", "V(c)", "--probe", "n[2:0]", "--probe", "n[0]", "-o", "o.csv",
    ]);
    let table = project.table("o.csv");
    assert_eq!(table[0], ["time", "V(c)", "n[2:0]", "n[0]"]);
    let point = |row: &[String]| {
        (
            row[0].parse::<f64>().unwrap(),
            row[1].parse::<f64>().unwrap(),
        )
    };
    for pair in table[1..].windows(2) {
        let ((t0, v0), (t1, v1)) = (point(&pair[0]), point(&pair[1]));
        assert!(t1 > t0);
        assert_near(v1, charge(t1), 1e-5);
        assert_near((v0 + v1) / 2.0, charge((t0 + t1) / 2.0), 1e-3);
        let count = (t1 * 1e6 + 1e-10) as u32;
        assert_eq!(
            pair[1][2..],
            [format!("{count:03b}"), format!("{}", count % 2)]
        );
    }
    assert_eq!(point(table.last().unwrap()).0, 3.5e-6);
}

#[test]
fn vcd_has_analog_and_digital_on_one_axis() {
    let project = counter_and_filter();
    project.run(&["--probe", "v(c)", "--probe", "n", "-o", "o.vcd"]);
    let text = project.read("o.vcd");
    let mut parser = Parser::new(text.as_bytes());
    assert_eq!(
        parser.parse_header().unwrap().timescale,
        Some((1, vcd::TimescaleUnit::FS))
    );
    let (mut now, mut counts, mut points) = (0, Vec::new(), 0);
    for command in parser {
        match command.unwrap() {
            Command::Timestamp(time) => now = time,
            Command::ChangeVector(_, bits) => counts.push(format!("{} {bits}", now as f64 / 1e9)),
            Command::ChangeReal(_, volts) => {
                assert_near(volts, charge(now as f64 * 1e-15), 1e-5);
                points += 1;
            }
            _ => {}
        }
    }
    assert_eq!(counts, ["0 000", "1 001", "2 010", "3 011"]);
    assert!(points > 10);
}

#[test]
fn two_runs_write_the_same_bytes() {
    let project = sigma_delta("5u");
    project.run(&["-o", "a.csv", "-o", "a.vcd"]);
    project.run(&["-o", "b.csv", "-o", "b.vcd"]);
    assert!(project.table("a.csv").len() > 300);
    assert!(project.read("a.csv") == project.read("b.csv"));
    assert!(project.read("a.vcd") == project.read("b.vcd"));
}

#[test]
fn a_terminal_gets_a_progress_bar_that_printed_lines_wipe() {
    let project = Project::new(
        r#"module m(output reg y = 0); always #5 y = ~y; always #100000 $display("tick"); endmodule"#,
        "X1 y m\nR1 y 0 1k\n.tran 1n 100",
    );
    let mut terminal = project.program("script");
    terminal
        .args([
            "-qc",
            r#"timeout --foreground 4 "$COSIMO" run d.cir"#,
            "/dev/null",
        ])
        .env("COSIMO", env!("CARGO_BIN_EXE_cosimo"))
        .env("SHELL", "/bin/sh")
        .env("TERM", "xterm");
    let screen = Outcome::from(terminal.output().unwrap()).stdout;
    assert!(screen.contains("% of 100 s"), "{screen}");
    assert!(screen.contains("tick"));
    assert_eq!(
        screen.matches("tick").count(),
        screen.matches("\r\x1b[Ktick").count()
    );
}

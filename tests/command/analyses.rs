//! op, dc and ac, scripts and measurements, against closed forms.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, PI, TAU};

use crate::support::{Project, assert_near};

pub fn deck(cards: &str) -> Project {
    let project = Project::empty();
    project.write("d.cir", &format!("title\n{cards}"));
    project
}

fn numbers(project: &Project) -> Vec<Vec<f64>> {
    let parse = |row: &Vec<String>| row.iter().map(|cell| cell.parse().unwrap()).collect();
    project.table("o.csv")[1..].iter().map(parse).collect()
}

const DIVIDER: &str = "V1 in 0 dc 4 ac 1 pulse(0 1 0 1n)\nR1 in out 1k\nR2 out 0 3k\n";

#[test]
fn an_operating_point_is_printed_or_written() {
    let project = deck(&format!("{DIVIDER}.op"));
    let printed = project.run(&[]);
    printed.check("v(out)", 3.0, 1e-8);
    printed.check("i(v1)", -1e-3, 1e-11);
    assert_eq!(
        project.run(&["-o", "o.csv", "--probe", "V(out)*2"]).stdout,
        ""
    );
    assert_eq!(project.table("o.csv")[0], ["op", "V(out)*2"]);
    assert_near(numbers(&project)[0][1], 6.0, 1e-8);
    project
        .attempt(&["-o", "o.vcd"])
        .expect(2, &["unsupported"]);
}

#[test]
fn sweeps_nest_and_take_resistors_parameters_and_the_temperature() {
    let circuit = ".param p=1\nI1 0 a 1m\nR1 a 0 {p*1k} tc1=0.01\nR2 a 0 1e15\n.print dc v(a)\n";
    for (sweep, expected) in [
        ("i1 0 2m 1m", &[0.0, 1.0, 2.0][..]),
        ("r1 3k 1k -1k", &[3.0, 2.0, 1.0]),
        ("temp 27 127 50", &[1.0, 1.5, 2.0]),
        ("i1 1m 2m 1m r1 1k 3k 2k", &[1.0, 2.0, 3.0, 6.0]),
        ("i1 1m 2m 1m temp 27 77 50", &[1.0, 2.0, 1.5, 3.0]),
        ("p 1 3 2 i1 1m 2m 1m", &[1.0, 3.0, 2.0, 6.0]),
    ] {
        let project = deck(&format!("{circuit}.dc {sweep}"));
        project.run(&["-o", "o.csv"]);
        let rows = numbers(&project);
        assert_eq!(rows.len(), expected.len(), "{sweep}");
        rows.iter()
            .zip(expected)
            .for_each(|(row, &volts)| assert_near(row[1], volts, 1e-7));
    }
    deck(&format!("{circuit}.dc i2 0 1 1"))
        .attempt(&[])
        .expect(2, &["d.cir:7", "`i1`"]);
    deck(&format!("{circuit}.dc i1 0 1 -1"))
        .attempt(&[])
        .expect(2, &["never"]);
}

#[test]
fn sweeps_are_measured_in_their_own_unit() {
    let run = deck(
        "V1 a 0 0\nB1 b 0 v=v(a)*v(a)\n.dc v1 3 -1 -0.001\n.meas dc root when v(b)=2
.meas dc slope deriv v(b) at=1.0005\n.meas dc low min_at v(b)\n.meas dc mean avg v(b) from=0 to=3
.meas dc far find v(b) at=4",
    )
    .run(&[])
    .expect(0, &["`far` was not measured", "outside"]);
    run.check("root", 2_f64.sqrt(), 1e-6);
    run.check("slope", 2.001, 1e-6);
    run.check("low", 0.0, 1e-9);
    run.check("mean", 3.0, 1e-6);
}

#[test]
fn a_low_pass_has_its_corner() {
    let project = deck(&format!(
        "V1 in 0 ac 2\nR1 in out 1k\nC1 out 0 {:e}\n.control\nac dec 200 10 100k
let gain = db(v(out)/v(in))\nmeas ac corner when gain=-3.0103
meas ac lag find vp(out) at=corner\nlet double = 2*corner\nprint double\n.endc",
        1e-6 / TAU
    ));
    let run = project.run(&["-o", "o.csv", "--probe", "vm(out)", "--probe", "v(out)"]);
    run.check("corner", 1e3, 0.01);
    run.check("lag", -FRAC_PI_4, 1e-5);
    run.check("double", 2e3, 0.02);
    assert_eq!(
        project.table("o.csv")[0],
        ["frequency", "vm(out)", "v(out)", "ph(v(out))"]
    );
    let rows = numbers(&project);
    assert_eq!(rows.len(), 801);
    assert_near(rows[400][1], 2.0 * FRAC_1_SQRT_2, 1e-9);
}

#[test]
fn several_analyses_run_unless_one_is_picked() {
    let project = deck(&format!(
        "{DIVIDER}.tf v(out) v1\n.tran 1n 9n\n.meas tran top max v(out)\n.control\nop\nlet bias=v(out)
tran 1n 20n\nmeas tran area integ v(in)\nprint bias*area\nplot v(out)\nshell touch made\n.endc"
    ));
    let notes = [
        "first tran analysis",
        "unsupported analysis `.tf`",
        "passed over: plot",
        "never run",
    ];
    let all = project.run(&["-o", "o.csv"]).expect(0, &notes);
    all.check("top", 0.75, 1e-9);
    all.check("bias*area", 3.0 * 19.5e-9, 1e-15);
    assert!(!project.path("made").exists());
    assert_eq!(project.run(&["--analysis", "tran"]).lines().len(), 1);
    project
        .run(&["--analysis", "op"])
        .check("v(out)", 3.0, 1e-8);
    project
        .attempt(&["--analysis", "ac"])
        .expect(2, &["no `.ac` card"]);
}

#[test]
fn a_command_that_changes_results_is_never_ignored() {
    let with = |script: &str| deck(&format!("{DIVIDER}.control\n{script}\n.endc")).attempt(&[]);
    with("alter r1 2k\nop").expect(2, &["unsupported", "`alter`", "d.cir:6"]);
    with("foreach x 1 2\nop\nend").expect(2, &["unsupported", "`foreach`"]);
    with("alter r1 2k\nrun\n.endc\n.op\n.control").expect(2, &["`alter`"]);
    let after = with("op\nprint v(out)\nalter r1 2k\nop\nprint v(in)").expect(0, &["not run"]);
    assert_eq!(after.lines(), ["v(out) = 3.00000000e+00"]);
    with("let stop=2n\ntran 1n $&stop\nmeas tran t max_at time*1")
        .expect(0, &[])
        .check("t", 2e-9, 1e-15);
}

#[test]
fn broken_output_lines_do_not_stop_the_run() {
    let project = deck(&format!(
        "{DIVIDER}.tran 1n 2n\n.print tran v(nowhere) p(r1) v(out)\n.meas tran a max v(gone)
.meas tran b frob v(out)\n.meas tran c max v(out)"
    ));
    let run = project
        .run(&["-o", "o.csv"])
        .expect(0, &["`nowhere`", "`p`", "`gone`", "`frob`"]);
    assert_eq!(run.lines(), ["c = 7.50000000e-01"]);
    assert_eq!(project.table("o.csv")[0], ["time", "v(out)"]);
    project
        .attempt(&["-o", "o.csv", "--probe", "v(nowhere)"])
        .expect(2, &["`nowhere`"]);
}

#[test]
fn transients_measure_expressions_slopes_harmonics_and_from_earlier_results() {
    let run = deck(
        "V1 a 0 sin(0 2 1k)\nR1 a 0 4\nV2 b 0 pulse(0 1 0 1p 1p 0.5m 1m)\n.tran 1u 2m\n.four 1k v(b)
.meas tran power avg par('-v(a)*i(v1)')\n.meas tran slope deriv v(a) at=1m
.meas tran top max v(a)\n.meas tran half when v(a)={top/2}\n.meas tran rest integ v(a) from=half to=0.5m",
    )
    .run(&[]);
    run.check("power", 0.5, 1e-7);
    run.check("slope", 2e3 * TAU, 2e3 * TAU * 1e-4);
    run.check("half", 1e-3 / 12.0, 1e-11);
    run.check("rest", 2.0 * (1.0 + 0.75_f64.sqrt()) / (1e3 * TAU), 1e-10);
    for (name, expected) in [
        ("dc", 0.5),
        ("h1", 2.0 / PI),
        ("h2", 0.0),
        ("h3", 2.0 / (3.0 * PI)),
        ("phase1", 0.0),
    ] {
        run.check(&format!("v(b).{name}"), expected, 1e-5);
    }
}

#[test]
fn conditions_choose_cards_and_a_search_path_finds_files() {
    let project = deck(
        ".param mode=1\n.include C:\\My Models\\Parts\\LOAD.LIB\nI1 0 a 1\n.if (mode==1)\nR1 a 0 2
.elseif (mode==2)\nX1 a load\n.else\n.model m r r=7\nR1 a 0 m\n.endif\n.op",
    );
    project.write("kit/parts/load.lib", ".subckt load p\nR1 p 0 5\n.ends");
    project.attempt(&[]).expect(2, &["cannot read", "-I"]);
    for (mode, volts) in [("mode=1", 2.0), ("mode=2", 5.0), ("mode=3", 7.0)] {
        project
            .run(&["-I", "kit", "--set", mode])
            .check("v(a)", volts, 1e-8);
    }
}

#[test]
fn an_ltspice_export_runs() {
    let run = deck(
        "V§1 N001 0 10 Rser=1\nL1 N001 out 1µ Rser=2 Rpar=1e12\nC1 out 0 1n Rser=0.1 Rpar=7 V=25 mfg=\"A B\"
.lib C:\\Program Files\\LTC\\lib\\cmp\\standard.dio\n.tran 0 1m 0 startup
.meas tran start find v(out) at=0\n.meas tran end find v(out) at=1m\n.backanno\n.end",
    )
    .run(&[]);
    run.check("start", 0.0, 1e-12);
    run.check("end", 7.0, 1e-7);
}

#[test]
fn an_isolated_winding_is_given_a_level() {
    let cards =
        "V1 p 0 ac 1\nR1 p q 1u\nL1 q 0 1\nL2 s t 4\nK1 L1 L2 1\nR2 s t 1k\n.ac lin 1 50 50";
    let run = deck(&format!("{cards}\n.meas ac out find vm(s,t) at=50")).run(&[]);
    run.expect(0, &["d.cir:5", "floating"])
        .check("out", 2.0, 1e-6);
}

#[test]
fn parameters_see_the_temperature_and_points_may_precede_time_zero() {
    let cards = ".param ohms={temper/10}\n.temp 50\nI1 0 a pwl(-1m 3 1m 5)\nR1 a 0 {ohms}\n.op";
    deck(cards).run(&[]).check("v(a)", 20.0, 1e-7);
}

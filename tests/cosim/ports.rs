//! Each kind of particle, to and from the HDL.

use std::fs;

use cosimo::ErrorKind;
use cosimo::prelude::*;

use crate::stars::{hdl, relay, script};
use crate::support::assert_near;

const EACH_KIND: &str =
    "module m(input a, input [7:0] b, input real r, output y, output [7:0] c, output real s);
  assign #1 y = ~a; assign c = b + 8'd1; assign s = 2 * r;
endmodule";

#[test]
fn logic_buses_and_reals_go_in_and_come_back() -> Result<()> {
    let (_files, block) = hdl(EACH_KIND);
    let mut universe = Universe::new(De::default());
    let dut = universe.add("dut", block);
    let a = universe.add("a", script([(2.ns(), Logic::H), (4.ns(), Logic::Z)]));
    let b = universe.add("b", script([(3.ns(), LogicVec::from_u64(8, 41))]));
    let r = universe.add("r", script([(7.fs(), 0.1)]));
    universe.connect(a.output, dut.port("a"))?;
    universe.connect(b.output, dut.port("B"))?;
    universe.connect(r.output, dut.port("r"))?;
    let y = dut.port("y").output::<Logic>(&mut universe)?;
    let c = dut.port("c").output::<LogicVec>(&mut universe)?;
    let s = dut.port("s").output::<f64>(&mut universe)?;
    let (y, c, s) = (universe.probe(y), universe.probe(c), universe.probe(s));
    universe.run_until(9.ns())?;
    assert!(
        y.events()
            .ends_with(&[(3.ns(), Logic::Zero), (5.ns(), Logic::X)])
    );
    assert_eq!(
        c.events().last(),
        Some(&(3.ns(), LogicVec::from_u64(8, 42)))
    );
    assert_eq!(s.events().last(), Some(&(7.fs(), 0.2)));
    Ok(())
}

#[test]
fn a_star_drives_a_node_and_another_reads_one() -> Result<()> {
    let mut universe = Universe::new(De::default());
    let circuit = universe.add("rc", Circuit::from_text("RC\nR1 in out 1k\nC1 out 0 1n")?);
    let source = universe.add("source", script([(Time::ZERO, 0.0), (1.us(), 2.0)]));
    let reader = universe.add("reader", relay::<Logic>(Time::ZERO, Time::ZERO));
    let ideal = Family::cmos(2.0).rout(0.0).edges(Time::ZERO, Time::ZERO);
    universe.connect(source.output, circuit.node("in").family(ideal.clone()))?;
    universe.connect(circuit.node("out").family(ideal), reader.input)?;
    let heard = universe.probe(reader.output);
    universe.run_until(3.us())?;
    assert_eq!(heard.values(), [Logic::Zero, Logic::One]);
    assert_near(
        heard.events()[1].0.as_seconds(),
        1e-6 * (1.0 + 2_f64.ln()),
        1e-14,
    );
    Ok(())
}

#[test]
fn two_instances_share_one_process() -> Result<()> {
    let (_files, block) = hdl(EACH_KIND);
    let mut universe = Universe::new(De::default());
    let (first, second) = (
        universe.add("first", block.clone()),
        universe.add("second", block),
    );
    let b = universe.add("b", script([(1.ns(), LogicVec::from_u64(8, 5))]));
    universe.connect(b.output, first.port("b"))?;
    universe.connect(first.port("c"), second.port("b"))?;
    let c = second.port("c").output::<LogicVec>(&mut universe)?;
    let c = universe.probe(c);
    universe.run_until(2.ns())?;
    assert_eq!(c.last().unwrap().to_u64(), Some(7));
    let children = || fs::read_to_string("/proc/thread-self/children").unwrap();
    assert_eq!(children().split_whitespace().count(), 1);
    drop(universe);
    assert_eq!(children(), "");
    Ok(())
}

#[test]
fn a_port_of_the_wrong_kind_or_width_is_named() -> Result<()> {
    let (_files, block) = hdl(EACH_KIND);
    let mut universe = Universe::new(De::default());
    let dut = universe.add("dut", block);
    let bit = universe.add("bit", script([(1.ns(), Logic::One)]));
    for port in ["b", "r", "y"] {
        let error = universe.connect(bit.output, dut.port(port)).unwrap_err();
        assert_eq!(
            (error.kind(), error.path()),
            (ErrorKind::Input, Some(&*format!("dut.{port}")))
        );
    }
    let narrow = universe.add("narrow", script([(1.ns(), LogicVec::from_u64(3, 1))]));
    universe.connect(narrow.output, dut.port("b"))?;
    let error = universe.run_until(2.ns()).unwrap_err();
    assert_eq!((error.path(), error.time()), (Some("dut.b"), Some(1.ns())));
    Ok(())
}

//! However a run is cut up, it gives the same bits.

use std::thread;
use std::time::Duration;

use cosimo::prelude::*;
use cosimo::waves::{WaveWriter, WriteOptions};
use cosimo::{Cubic, Ending};

use crate::stars::hdl;
use crate::support::{INTEGRATOR, MODULATOR, assert_near};

#[derive(PartialEq)]
struct Record {
    inputs: Vec<(Time, Logic)>,
    pieces: Vec<(Time, Cubic)>,
    files: [String; 2],
}

/// A sigma-delta loop, which `drive` takes to 20 us.
fn record(drive: impl FnOnce(&mut Universe) -> Result<()>) -> Result<Record> {
    let (project, block) = hdl(MODULATOR);
    let mut universe = Universe::new(De::default());
    let circuit = Circuit::from_text(&format!("leaky\n{INTEGRATOR}\nR2 x 0 1meg"))?;
    let plant = universe.add("plant", circuit.uic(true));
    let dut = universe.add("dut", block.family(Family::cmos(1.0)));
    universe.connect(plant.node("x"), dut.port("above"))?;
    universe.connect(dut.port("fb"), plant.node("fb"))?;
    let above = dut.port("above").output::<Logic>(&mut universe)?;
    let (above, x) = (universe.probe(above), universe.probe(plant.node("x")));
    let names = ["o.csv", "o.vcd"];
    for name in names {
        let file = universe.record(WaveWriter::create(project.path(name), WriteOptions::new())?);
        universe.watch(&file, "x", plant.node("x"))?;
        universe.watch(&file, "fb", dut.port("fb"))?;
    }
    drive(&mut universe)?;
    universe.finish()?;
    assert_near(x.value_at(20.us()).unwrap(), 0.5, 0.11);
    assert!(above.events().len() > 1000);
    Ok(Record {
        inputs: above.events(),
        pieces: x.events(),
        files: names.map(|name| project.read(name)),
    })
}

fn in_one_run() -> Result<Record> {
    record(|universe| universe.run_until(20.us()).map(drop))
}

#[test]
fn two_runs_are_equal() -> Result<()> {
    assert!(in_one_run()? == in_one_run()?);
    Ok(())
}

#[test]
fn a_thousand_short_runs_equal_one_long_one() -> Result<()> {
    let whole = in_one_run()?;
    // The first step lands on clock edges, and the second between them.
    for step in [20.ns(), 19_999_937.fs()] {
        let parts = record(|universe| {
            for _ in 0..1000 {
                universe.run_until(universe.now() + step)?;
            }
            universe.run_until(20.us()).map(drop)
        })?;
        assert!(parts.inputs == whole.inputs, "events differ");
        assert!(parts.pieces == whole.pieces, "pieces differ");
        assert!(parts.files == whole.files, "files differ");
    }
    Ok(())
}

#[test]
fn interrupts_change_nothing() -> Result<()> {
    let resumed = record(|universe| {
        let monitor = universe.monitor();
        universe.run_until(1.ns())?;
        monitor.interrupt();
        assert_eq!(universe.run_until(20.us())?.ending, Ending::Interrupted);
        let pest = thread::spawn(move || {
            for _ in 0..100 {
                monitor.interrupt();
                thread::sleep(Duration::from_micros(200));
            }
        });
        while universe.run_until(20.us())?.ending == Ending::Interrupted {}
        pest.join().unwrap();
        Ok(())
    })?;
    assert!(resumed == in_one_run()?);
    Ok(())
}

#[test]
fn a_run_interrupted_in_a_silent_stretch_resumes() -> Result<()> {
    let (_files, block) =
        hdl("module m(output reg y = 0); initial begin repeat (3000000) #1; y = 1; end endmodule");
    let mut universe = Universe::new(De::default());
    let dut = universe.add("dut", block);
    let y = dut.port("y").output::<Logic>(&mut universe)?;
    let (y, monitor) = (universe.probe(y), universe.monitor());
    universe.run_until(1.ns())?;
    let pest = thread::spawn(move || {
        thread::sleep(Duration::from_millis(10));
        monitor.interrupt();
    });
    while universe.run_until(4.ms())?.ending == Ending::Interrupted {}
    pest.join().unwrap();
    assert_eq!(
        y.events(),
        [(Time::ZERO, Logic::Zero), (3.ms(), Logic::One)]
    );
    Ok(())
}

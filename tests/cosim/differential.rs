//! Random designs, split between stars, a circuit and Icarus, against the whole in Icarus alone.

use std::fmt::Write;

use cosimo::prelude::*;

use crate::stars::{hdl, relay, script};

const STOP_PS: u64 = 400_000;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) % bound
    }
}

fn picoseconds(count: u64) -> Time {
    Time::from_fs(u128::from(count) * 1000)
}

/// Its state hashes the time of every input's edge, so one edge out of place changes all the rest.
///
/// Edges that coincide commute, since they add, and the clock's never coincide with the others.
fn core(random: &mut Random) -> String {
    let (half_period, gain) = (100 * (5 + random.below(20)), 2 * random.below(5000) + 1);
    format!(
        "`timescale 1ps/1ps
         module m(input poke, echo, sensed, output reg [31:0] state = 1, output ping, drive);
           reg [31:0] sum = 0;
           assign ping = state[17], drive = state[23];
           always @(poke) if ($time > 99) sum = sum + $time * 3 + poke;
           always @(echo) if ($time > 99) sum = sum + $time * 5 + echo;
           always @(sensed) if ($time > 99) sum = sum + $time * 7 + sensed;
           always #{half_period} state <= (state + sum) * 32'd{gain} * 32'd69069 + 1;
         endmodule"
    )
}

fn compare(seed: u64) -> Result<()> {
    let mut random = Random(seed);
    let (project, block) = hdl(&core(&mut random));
    let (echo_delay, ramp_delay) = (
        100 * random.below(40) + 1 + random.below(98),
        1 + random.below(98),
    );
    let mut pokes = Vec::new();
    for index in 0..100 {
        pokes.push((
            4000 * index + 100 * random.below(39) + 101 + random.below(98),
            index % 2,
        ));
    }

    let mut bench = format!(
        "`timescale 1ps/1ps
         module bench; reg poke, echo, sensed; wire ping, drive; wire [31:0] state;
           m dut(poke, echo, sensed, state, ping, drive);
           initial begin #0 echo <= #{echo_delay} ping; forever @(ping) echo <= #{echo_delay} ping; end
           initial begin #0 sensed = drive; forever @(drive) sensed <= #{ramp_delay} drive; end
           always @(state) if ($time) $display(\"%0d %0d\", $time, state);
           initial #{} $finish;\n",
        STOP_PS + 1
    );
    for (time, value) in &pokes {
        writeln!(bench, "initial #{time} poke = {value};").unwrap();
    }
    project.write("bench.v", &(bench + "endmodule"));
    let expected = project.icarus_alone(&["m.v", "bench.v"]);

    let mut universe = Universe::new(De::default());
    // The ramp reaches the threshold half way.
    let edge = picoseconds(2 * ramp_delay);
    let dut = universe.add(
        "dut",
        block.family(Family::cmos(1.0).rout(0.0).edges(edge, edge)),
    );
    let pokes = pokes
        .iter()
        .map(|&(time, value)| (picoseconds(time), Logic::from(value == 1)));
    let poke = universe.add("poke", script(pokes));
    let promise = picoseconds(random.below(2) * echo_delay);
    let echo = universe.add("echo", relay::<Logic>(promise, picoseconds(echo_delay)));
    let wire = universe.add("wire", Circuit::from_text("buffer\nE1 out 0 in 0 1")?);
    universe.connect(poke.output, dut.port("poke"))?;
    universe.connect(dut.port("ping"), echo.input)?;
    universe.connect(echo.output, dut.port("echo"))?;
    universe.connect(dut.port("drive"), wire.node("in"))?;
    universe.connect(wire.node("out"), dut.port("sensed"))?;
    let state = dut.port("state").output::<LogicVec>(&mut universe)?;
    let state = universe.probe(state);
    universe.run_until(picoseconds(STOP_PS))?;

    let line = |(time, state): &(Time, LogicVec)| {
        format!("{} {}", time.as_fs() / 1000, state.to_u64().unwrap())
    };
    let split: Vec<String> = state.events()[1..].iter().map(line).collect();
    assert!(split.len() > 150);
    assert_eq!(split, expected.lines().collect::<Vec<_>>(), "seed {seed}");
    Ok(())
}

#[test]
fn a_split_design_equals_the_whole() -> Result<()> {
    (0..12).try_for_each(compare)
}

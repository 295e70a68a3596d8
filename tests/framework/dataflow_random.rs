//! Random consistent graphs give the same streams under SDF, DDF, any nesting of the two, and a
//! naive evaluation.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use cosimo::prelude::*;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::seeded;

#[derive(Clone, Debug)]
struct Arc {
    from: usize,
    to: usize,
    written: usize,
    read: usize,
    initial: usize,
}

#[derive(Clone, Debug)]
struct Case {
    repetitions: Vec<usize>,
    arcs: Vec<Arc>,
}

/// The state after each firing, for each star.
type Histories = Vec<Vec<u64>>;

fn mix(state: u64, value: u64) -> u64 {
    (state ^ value)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(23)
}

#[derive(Ports)]
struct Mixer {
    inputs: Vec<In<u64>>,
    outputs: Vec<Out<u64>>,
    reads: Vec<usize>,
    writes: Vec<usize>,
    number: usize,
    histories: Rc<RefCell<Histories>>,
}

impl Star for Mixer {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.inputs
            .iter()
            .zip(&self.reads)
            .for_each(|(port, &rate)| setup.rate(port, rate));
        self.outputs
            .iter()
            .zip(&self.writes)
            .for_each(|(port, &rate)| setup.rate(port, rate));
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let history = &mut self.histories.borrow_mut()[self.number];
        let mut state = mix(history.last().copied().unwrap_or(self.number as u64), 1);
        for (port, &rate) in self.inputs.iter().zip(&self.reads) {
            state = cx.take(port, rate)?.iter().copied().fold(state, mix);
        }
        for (port, &rate) in self.outputs.iter().zip(&self.writes) {
            cx.put_all(port, (0..rate as u64).map(|index| mix(state, index)));
        }
        history.push(state);
        Ok(())
    }
}

/// Fires whatever can fire, over and over.
fn reference(case: &Case, iterations: usize) -> Histories {
    let mut queues: Vec<VecDeque<u64>> = case
        .arcs
        .iter()
        .map(|arc| (0..arc.initial as u64).collect())
        .collect();
    let mut histories: Histories = vec![Vec::new(); case.repetitions.len()];
    let arcs = || case.arcs.iter().enumerate();
    while let Some(star) = (0..histories.len()).find(|&star| {
        histories[star].len() < case.repetitions[star] * iterations
            && arcs().all(|(i, arc)| arc.to != star || queues[i].len() >= arc.read)
    }) {
        let mut state = mix(histories[star].last().copied().unwrap_or(star as u64), 1);
        for (i, arc) in arcs().filter(|(_, arc)| arc.to == star) {
            state = queues[i].drain(..arc.read).fold(state, mix);
        }
        for (i, arc) in arcs().filter(|(_, arc)| arc.from == star) {
            queues[i].extend((0..arc.written as u64).map(|index| mix(state, index)));
        }
        histories[star].push(state);
    }
    histories
}

/// Stars whose bit is set in `inner` go into one SDF wormhole.
fn run(case: &Case, mut universe: Universe, inner: u32) -> Result<Histories> {
    let histories = Rc::new(RefCell::new(vec![Vec::new(); case.repetitions.len()]));
    let add = |galaxy: &mut Galaxy, inside: bool| {
        let chosen = (0..case.repetitions.len()).filter(|star| (inner >> star & 1 == 1) == inside);
        let add_one = |number: usize| {
            let reads = Vec::from_iter(
                case.arcs
                    .iter()
                    .filter(|arc| arc.to == number)
                    .map(|arc| arc.read),
            );
            let writes = Vec::from_iter(
                case.arcs
                    .iter()
                    .filter(|arc| arc.from == number)
                    .map(|arc| arc.written),
            );
            let (inputs, outputs) = (In::bank(reads.len()), Out::bank(writes.len()));
            (
                number,
                galaxy.add(
                    format!("s{number}"),
                    Mixer {
                        inputs,
                        outputs,
                        reads,
                        writes,
                        number,
                        histories: histories.clone(),
                    },
                ),
            )
        };
        Vec::from_iter(chosen.map(add_one))
    };
    let mut stars = add(&mut universe, false);
    stars.extend(universe.wormhole("inner", Sdf::default(), |galaxy| Ok(add(galaxy, true)))?);
    stars.sort_by_key(|(number, _)| *number);
    for arc in &case.arcs {
        let (output, input) = (
            stars[arc.from].1.outputs.remove(0),
            stars[arc.to].1.inputs.remove(0),
        );
        universe.connect(output.primed(0..arc.initial as u64), input)?;
    }
    universe.run()?;
    Ok(histories.take())
}

/// A connected graph whose rates come from chosen repetitions. Arcs that run backwards hold a
/// whole iteration's particles, so nothing deadlocks.
fn cases() -> impl Strategy<Value = Case> {
    vec(1..5_usize, 2..7).prop_flat_map(|mut repetitions| {
        repetitions[0] = 1;
        let count = repetitions.len();
        let spine = vec((any::<usize>(), 1..3_usize, 0..3_usize), count - 1);
        (
            spine,
            vec((0..count, 0..count, 1..3_usize, 0..3_usize), 0..5),
        )
            .prop_map(move |(spine, extra)| {
                let spine = spine
                    .into_iter()
                    .zip(1..)
                    .map(|((from, scale, spare), to)| (from % to, to, scale, spare));
                let arc = |(from, to, scale, spare): (usize, usize, usize, usize)| {
                    let (written, read) = (repetitions[to] * scale, repetitions[from] * scale);
                    Arc {
                        from,
                        to,
                        written,
                        read,
                        initial: spare
                            + if from >= to {
                                written * repetitions[from]
                            } else {
                                0
                            },
                    }
                };
                Case {
                    arcs: spine.chain(extra).map(arc).collect(),
                    repetitions: repetitions.clone(),
                }
            })
    })
}

#[test]
fn sdf_gives_the_naive_streams_whatever_the_block_and_the_nesting() {
    seeded(
        300,
        (cases(), 1..5_usize, any::<u32>()),
        |(case, block, inner)| {
            let universe = Universe::new(Sdf::default().iterations(7).block(block));
            assert_eq!(run(&case, universe, inner).unwrap(), reference(&case, 7));
        },
    );
}

#[test]
fn ddf_gives_them_too_in_bounded_buffers_even_with_an_sdf_wormhole_in_its_loops() {
    seeded(
        300,
        (cases(), prop_oneof![Just(0), any::<u32>()]),
        |(case, inner)| {
            // The wormhole must be connected, so it keeps the stars that the spine joins to its first.
            let spine = &case.arcs[..case.repetitions.len() - 1];
            let grow = |kept: u32, arc: &Arc| kept | (kept >> arc.from & 1) << arc.to & inner;
            let inner = spine.iter().fold(inner & inner.wrapping_neg(), grow);
            let got = run(
                &case,
                Universe::new(Ddf::default().iterations(600).buffer_limit(150)),
                inner,
            )
            .unwrap();
            for (got, wanted) in got.iter().zip(reference(&case, 5)) {
                assert_eq!(got.get(..wanted.len()), Some(&wanted[..]));
            }
        },
    );
}

//! DE against a naive scheduler written from the stated order, and nested against flat galaxies.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use cosimo::prelude::*;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::seeded;

/// Time in ns, the star, its port (`None` for a timer), and the value.
type Entry = (u64, usize, Option<usize>, u64);

const STOP: u64 = 12;
/// Each star falls silent after this many reactions, which ends every zero-delay loop.
const BUDGET: u32 = 25;

#[derive(Clone, Debug)]
struct Wire {
    from: usize,
    to: usize,
    port: usize,
    delay: Option<u64>,
}

/// What a star does depends on all that it has seen, in order, so any slip spreads.
#[derive(Default)]
struct Mind {
    state: u64,
    reactions: u32,
}

struct Reaction {
    send: Option<(Option<u64>, u64)>,
    wake: Option<u64>,
    cancel: bool,
}

impl Mind {
    fn react(&mut self, seen: u64) -> Reaction {
        self.state = (self.state ^ seen)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(29)
            .wrapping_add(1);
        self.reactions += 1;
        let (bits, alive) = (self.state >> 8, self.reactions < BUDGET);
        let delay = [None, None, Some(0), Some(1), Some(3)][(bits % 5) as usize];
        Reaction {
            send: (alive && bits >> 8 & 7 > 0).then_some((delay, bits % 1000)),
            wake: (alive && (self.reactions == 1 || bits >> 12 & 3 == 0)).then_some(bits >> 16 & 3),
            cancel: bits >> 20 & 3 == 0,
        }
    }
}

#[derive(Ports)]
struct Actor {
    inputs: [In<u64>; 2],
    output: Out<u64>,
    number: usize,
    mind: Mind,
    timer: Option<cosimo::Timer>,
    log: Rc<RefCell<Vec<Entry>>>,
}

impl Actor {
    fn see(&mut self, port: Option<usize>, value: u64, cx: &mut Firing) {
        self.log.borrow_mut().push((
            (cx.now().as_fs() / 1_000_000) as u64,
            self.number,
            port,
            value,
        ));
        let reaction = self
            .mind
            .react(value + port.map_or(0, |port| 1000 << port) + self.number as u64);
        match reaction.send {
            Some((None, value)) => cx.put(&self.output, value),
            Some((Some(delay), value)) => cx.put_after(&self.output, delay.ns(), value),
            None => {}
        }
        if let Some(timer) = self.timer.filter(|_| reaction.cancel) {
            cx.cancel(timer);
        }
        self.timer = reaction
            .wake
            .map(|delay| cx.wake_after(delay.ns()))
            .or(self.timer);
    }
}

impl Star for Actor {
    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        cx.wake_after((self.number as u64 % 3).ns());
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if cx.woken_by().is_some() {
            self.see(None, 0, cx);
        }
        for port in 0..2 {
            if let Some(value) = cx.get(&self.inputs[port]) {
                self.see(Some(port), value, cx);
            }
        }
        Ok(())
    }
}

/// Runs the real scheduler in `parts` calls, with each star as many galaxies deep as `depths` says.
fn run(depths: &[usize], wires: &[Wire], parts: u64) -> Result<Vec<Entry>> {
    fn place(
        galaxy: &mut Galaxy,
        actor: Actor,
        depth: usize,
    ) -> Result<([Input<u64>; 2], Output<u64>)> {
        let name = format!("n{}", actor.number);
        if depth == 0 {
            let ports = galaxy.add(name, actor);
            return Ok((ports.inputs, ports.output));
        }
        galaxy.wormhole(name, De::default(), |galaxy| {
            let (inputs, output) = place(galaxy, actor, depth - 1)?;
            let [a, b, out] = ["a", "b", "out"].map(|name| galaxy.port::<u64>(name));
            galaxy.connect(a.1, inputs[0])?;
            galaxy.connect(b.1, inputs[1])?;
            galaxy.connect(output, out.0)?;
            Ok(([a.0, b.0], out.1))
        })
    }
    let (mut universe, log) = (
        Universe::new(De::default()),
        Rc::new(RefCell::new(Vec::new())),
    );
    let mut stars = Vec::new();
    for (number, &depth) in depths.iter().enumerate() {
        let (inputs, output, mind) = Default::default();
        stars.push(place(
            &mut universe,
            Actor {
                inputs,
                output,
                number,
                mind,
                timer: None,
                log: log.clone(),
            },
            depth,
        )?);
    }
    for (to, port) in (0..stars.len()).flat_map(|to| [(to, 0), (to, 1)]) {
        let route = |wire: &Wire| {
            wire.delay
                .into_iter()
                .fold(cosimo::Route::from(stars[wire.from].1), |route, delay| {
                    route.delayed(delay.ns())
                })
        };
        universe.merge(
            wires
                .iter()
                .filter(|wire| (wire.to, wire.port) == (to, port))
                .map(route),
            stars[to].0[port],
        )?;
    }
    for part in 1..=parts {
        universe.run_until(STOP.ns() * part / parts)?;
    }
    Ok(log.take())
}

/// One sorted list, keyed by (time, microstep, rank, sequence). Wires with no delay run upwards
/// in the stars' numbers, so those are the ranks.
fn reference(stars: usize, wires: &[Wire]) -> Vec<Entry> {
    type Key = (u64, u32, usize, u64);
    let mut pending: BTreeMap<Key, (Option<usize>, u64)> = BTreeMap::new();
    let mut minds: Vec<(Mind, Option<Key>)> = (0..stars).map(|_| Default::default()).collect();
    pending.extend((0..stars).map(|star| ((star as u64 % 3, 0, star, 0), (None, 0))));
    let (mut log, mut sequence) = (Vec::new(), 0);
    while let Some(&(time, microstep, star, _)) = pending.keys().next().filter(|key| key.0 <= STOP)
    {
        for port in [None, Some(0), Some(1)] {
            let mut due = pending.range((time, microstep, star, 0)..(time, microstep, star + 1, 0));
            let Some((&key, &(_, value))) = due.find(|(_, event)| event.0 == port) else {
                continue;
            };
            pending.remove(&key);
            log.push((time, star, port, value));
            let mut key_for = |delay: Option<u64>, star| {
                sequence += 1;
                match delay {
                    None => (time, microstep, star, sequence),
                    Some(0) => (time, microstep + 1, star, sequence),
                    Some(delay) => (time + delay, 0, star, sequence),
                }
            };
            let (mind, timer) = &mut minds[star];
            let reaction = mind.react(value + port.map_or(0, |port| 1000 << port) + star as u64);
            for ((delay, value), wire) in reaction
                .send
                .iter()
                .flat_map(|send| wires.iter().map(move |wire| (*send, wire)))
            {
                if wire.from == star {
                    let delay = delay.into_iter().chain(wire.delay).reduce(|a, b| a + b);
                    pending.insert(key_for(delay, wire.to), (Some(wire.port), value));
                }
            }
            if let Some(key) = timer.filter(|_| reaction.cancel) {
                pending.remove(&key);
            }
            if let Some(delay) = reaction.wake {
                pending.insert(*timer.insert(key_for(Some(delay), star)), (None, 0));
            }
        }
    }
    log
}

fn networks() -> impl Strategy<Value = (Vec<usize>, Vec<Wire>)> {
    vec(0..3_usize, 1..8).prop_flat_map(|depths| {
        let star = 0..depths.len();
        let wire = (
            star.clone(),
            star,
            0..2_usize,
            proptest::option::of(0..3_u64),
        )
            .prop_map(|(from, to, port, delay)| Wire {
                from,
                to,
                port,
                delay: delay.or((from >= to).then_some(0)),
            });
        (Just(depths), vec(wire, 0..16))
    })
}

#[test]
fn firings_come_in_the_stated_order() {
    seeded(400, networks(), |(depths, wires)| {
        assert_eq!(
            run(&vec![0; depths.len()], &wires, 1).unwrap(),
            reference(depths.len(), &wires)
        );
    });
}

#[test]
fn nesting_and_pausing_change_nothing() {
    seeded(200, networks(), |(depths, wires)| {
        assert_eq!(
            run(&depths, &wires, 7).unwrap(),
            reference(depths.len(), &wires)
        );
    });
}

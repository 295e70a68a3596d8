//! Queues and servers, against queueing theory.

use cosimo_domains::De;
use cosimo_kernel::{Result, Time, TimeUnits, Universe};
use cosimo_models::Harness;
use cosimo_models::signal::{Poisson, Queue, Server};

use crate::support::*;

/// The mean wait in seconds, the mean length and the utilisation, with an arrival each second.
fn measure(server: Server<Time>) -> Result<[f64; 3]> {
    let mut universe = Universe::new(De::default());
    let arrivals = universe.add("arrivals", Poisson::new(1.s()));
    let queue = universe.add("queue", Queue::new());
    let server = universe.add("server", server);
    universe.connect(arrivals.output, queue.input)?;
    universe.connect(queue.output, server.input)?;
    universe.connect(server.ready, queue.demand)?;
    let now = universe.run_until(400_000.s())?.time;
    let (queue, server) = (universe.star(&queue), universe.star(&server));
    let wait = queue.mean_wait().map(Time::as_seconds);
    Ok([wait, queue.mean_length(now), server.utilisation(now)].map(Option::unwrap))
}

#[test]
fn poisson_arrivals_wait_as_theory_says() -> Result<()> {
    let load = 0.6;
    let wait = load * load / (1.0 - load);
    // A fixed service time halves the wait of M/M/1.
    for (server, wait) in [
        (Server::exponential(load.s()), wait),
        (Server::new(load.s()), wait / 2.0),
    ] {
        let found = measure(server)?;
        assert_close(&found[..2], &[wait, wait], 0.03 * wait);
        assert_close(&found[2..], &[load], 0.005);
    }
    Ok(())
}

#[test]
fn a_full_queue_overflows_and_an_empty_one_keeps_demands() -> Result<()> {
    let mut harness = Harness::timed(Queue::new().capacity(1));
    harness.feed_at(harness.input, at_ns([(1, 'a'), (2, 'b'), (3, 'c')]))?;
    harness.feed_at(harness.demand, at_ns([(0, ()), (6, ())]))?;
    let [output, overflow] = [harness.output, harness.overflow].map(|port| harness.probe(port));
    let length = harness.probe(harness.length);
    harness.run()?;
    assert_eq!(output.events(), at_ns([(1, 'a'), (6, 'b')]));
    assert_eq!(overflow.events(), at_ns([(3, 'c')]));
    assert_eq!(length.events(), at_ns([(2, 1), (6, 0)]));
    assert_eq!(harness.star().mean_wait(), Some(2.ns()));
    Ok(())
}

#[test]
fn a_server_takes_one_job_at_a_time() -> Result<()> {
    let mut harness = Harness::timed(Server::per_job(|size: &u64| size.ns()));
    harness.feed_at(harness.input, at_ns([(0, 2), (2, 3), (5, 9), (6, 1)]))?;
    let output = harness.probe(harness.output);
    assert_fails(
        harness.run(),
        "star at 6 ns: a particle came while the server was busy",
    );
    assert_eq!(output.events(), at_ns([(2, 2), (5, 3)]));
    Ok(())
}

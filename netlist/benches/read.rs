//! How fast decks are read.

use std::fmt::Write;

use cosimo_netlist::{Deck, ReadOptions};
use criterion::{Criterion, Throughput};

fn repeated(head: &str, count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).fold(head.to_owned(), |mut text, n| {
        let _ = writeln!(text, "{}", line(n, n + 1));
        text
    })
}

fn main() {
    let cell = "cells\n.model n nmos vto=0.7\n.model p pmos vto=-0.7\n.subckt inv a y w=1u
M1 y a 0 0 n w={w} l=1u\nM2 y a vdd vdd p w={2*w} l=1u\n.ends\n.global vdd\n";
    let decks = [
        (
            "ladder",
            repeated("ladder\n", 10_000, |a, b| {
                format!("R{a} n{a} n{b} 1k\nC{a} n{b} 0 1p")
            }),
        ),
        (
            "subcircuits",
            repeated(cell, 5_000, |a, b| format!("X{a} n{a} n{b} inv w=2u")),
        ),
        (
            "behavioural",
            repeated("b\n", 5_000, |a, b| {
                format!("B{a} n{b} 0 v=tanh(2*v(n{a}))")
            }),
        ),
    ];
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("read");
    for (name, text) in &decks {
        group.throughput(Throughput::Elements(text.lines().count() as u64));
        group.bench_function(*name, |bencher| {
            bencher
                .iter(|| Deck::parse(text, "deck.cir", &ReadOptions::new()).expect("it is valid"));
        });
    }
    group.finish();
}

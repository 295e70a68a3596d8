//! The deck reader, tested through its public interface.

mod commands;
mod elements;
mod expressions;
mod files;
mod hdl;
mod hierarchy;
mod robustness;
mod semiconductors;
mod text;

use cosimo_netlist::{Deck, Diagnostic, Problem, ReadOptions};
use cosimo_solvers::{Element, Femtos};

const NS: Femtos = 1_000_000;

/// Reads `cards`, which start on line 2 of `deck.cir`.
fn try_read(cards: &str, options: &ReadOptions) -> Result<Deck, Diagnostic> {
    Deck::parse(&format!("title\n{cards}"), "deck.cir", options)
}

#[track_caller]
fn read(cards: &str) -> Deck {
    try_read(cards, &ReadOptions::new()).unwrap()
}

/// Checks the kind of an error, the text that it marks, and that its message holds `says`.
#[track_caller]
fn check_error(outcome: Result<Deck, Diagnostic>, problem: Problem, marked: &str, says: &str) {
    let error = outcome.expect_err("the deck should be refused");
    assert_eq!(error.problem(), problem, "{error}");
    assert_eq!(
        error.location().map(|at| at.text()),
        Some(marked),
        "{error}"
    );
    assert!(error.to_string().contains(says), "{error}");
    assert_eq!(
        problem == Problem::Unsupported,
        error.message().contains("unsupported")
    );
}

#[track_caller]
fn refused(cards: &str, problem: Problem, marked: &str, says: &str) {
    check_error(try_read(cards, &ReadOptions::new()), problem, marked, says);
}

/// Like [`refused`], for a mistake that does not stop the deck from running.
#[track_caller]
fn warned(cards: &str, problem: Problem, marked: &str, says: &str) {
    let deck = read(cards);
    let warning = deck.warnings().last().expect("there should be a warning");
    check_error(Err(warning.clone()), problem, marked, says);
}

#[track_caller]
fn element<'d>(deck: &'d Deck, name: &str) -> &'d Element {
    let network = deck.network();
    network.element(
        network
            .find_element(name)
            .expect("the element should exist"),
    )
}

/// An element's main value.
#[track_caller]
fn value(deck: &Deck, name: &str) -> f64 {
    match *element(deck, name) {
        Element::Resistor { ohms, .. } | Element::Ccvs { ohms, .. } => ohms,
        Element::Capacitor { farads, .. } => farads,
        Element::Inductor { henries, .. } => henries,
        Element::Coupling { coefficient, .. } => coefficient,
        Element::Vcvs { gain, .. } | Element::Cccs { gain, .. } => gain,
        Element::Vccs { siemens, .. } => siemens,
        ref other => panic!("{other:?} has no single value"),
    }
}

#[track_caller]
fn terminals<'d>(deck: &'d Deck, name: &str) -> [&'d str; 2] {
    let (pos, neg) = element(deck, name).terminals().unwrap();
    [pos, neg].map(|node| deck.network().node_name(node))
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

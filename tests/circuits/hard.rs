//! Regenerative, resonant and switching circuits, with default settings, against a tight ngspice run.

use std::path::Path;
use std::process::Command;

use cosimo::Job;

fn agrees_with_ngspice(name: &str) {
    let deck = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/circuits/decks")
        .join(name);
    let tight = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &tight,
        std::fs::read_to_string(&deck).unwrap() + ".options reltol=1e-5 method=gear\n",
    )
    .unwrap();
    let printed = Command::new("ngspice")
        .arg("-b")
        .arg(tight.path())
        .output()
        .unwrap()
        .stdout;
    let printed = String::from_utf8_lossy(&printed);

    let mut simulation = Job::new(deck).assemble().unwrap();
    simulation.run().unwrap();
    for figure in ["period", "swing"] {
        let value = |line: &str| {
            line.strip_prefix(figure)?
                .split_whitespace()
                .nth(1)?
                .parse::<f64>()
                .ok()
        };
        let theirs = printed
            .lines()
            .find_map(value)
            .unwrap_or_else(|| panic!("no {figure} in {printed}"));
        let ours = simulation.measurement(figure).unwrap();
        assert!(
            (ours / theirs - 1.0).abs() < 0.005,
            "{figure} is {ours}, and {theirs} in ngspice"
        );
    }
}

macro_rules! circuits {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            agrees_with_ngspice(concat!(stringify!($name), ".cir"));
        }
    )*};
}

circuits!(colpitts, flipflops, flyback, ring, schmitt, timer555);

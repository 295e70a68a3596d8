//! Files of times and values.

use cosimo_kernel::{Result, TimeUnits};
use cosimo_models::signal::Pwl;

use crate::support::assert_fails;

fn read(bytes: impl AsRef<[u8]>) -> Result<Pwl> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("wave.csv");
    std::fs::write(&path, bytes)?;
    Pwl::from_file(path)
}

#[test]
fn every_spelling_gives_the_same_points() -> Result<()> {
    let utf16 = "\u{feff}0\t1\r\n2m\t-1.5\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    let texts = [
        "0,1\n0.002,-1.5",
        "\u{feff}time (s),v\r\n0, 1\r\n2e-3, -1.5\r\n",
        "sep=;\nBench run\n\"t\";\"v\"\n\"0\";\"1\";\n;;\n2ms;-1500mV;\n",
        "* from the bench\n  0   1 # start\n\n; falls\n2000µs \t \u{2212}1.5\n",
        "+0.0E+00,+1\r+2.0E-03,-1.5\r",
    ];
    for bytes in texts.map(Vec::from).into_iter().chain([utf16.collect()]) {
        assert_eq!(read(bytes)?.points(), [(0.s(), 1.0), (2.ms(), -1.5)]);
    }
    Ok(())
}

#[test]
fn what_is_wrong_or_ambiguous_is_named_with_its_line() {
    for (text, words) in [
        ("0;1\n0,5;2", ":2: `0,5` has a comma"),
        ("0 1\n1 2,5", ":2: `2,5` has a comma"),
        ("0,5\t1", ":1: `0,5` has a comma"),
        ("0,5,1,5", ":1: expected 2 columns"),
        ("0,1\n1", ":2: expected 2 columns"),
        ("O,1\n1,2", ":1: `O` is not a number"),
        ("0,1\n1,nan", ":2: `nan` is not a number"),
        ("0,1\n1min,2", ":2: `1min` is not in seconds"),
        ("1,1\n+2,2", ":2: `+2` may be a time relative"),
        ("#N/A,1\n1,2", ":1: `#N/A` is not a number"),
        ("# time_us v\n0 1", ":1: the header names the unit `us`"),
        ("2,1\n1,2", ":2: time goes back"),
        ("-1,1", ":1: -1e0 s is not a time"),
        ("time (ms),v\n0,1", ":1: the header names the unit `ms`"),
        ("volts,time\n0,1", ":1: the header puts time in the second"),
        ("time,v\n", " has no line with a time"),
    ] {
        assert_fails(read(text), &format!("wave.csv{words}"));
    }
    assert_fails(Pwl::from_file("missing.csv"), "cannot read missing.csv");
}

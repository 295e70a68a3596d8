use std::collections::HashSet;

use ::vcd::{Command, Header, IdCode, Parser, ScopeItem, TimescaleUnit};
use cosimo_kernel::Logic;

use super::*;

/// The header, and each change with its time.
fn read_back(signals: &[Signal], end: Time) -> (Header, Vec<(u64, Command)>) {
    let text = written("out.vcd", WriteOptions::new(), signals, end);
    let mut parser = Parser::new(text.as_bytes());
    let header = parser.parse_header().unwrap();
    let (mut now, mut changes) = (None, Vec::new());
    for command in parser {
        match command.unwrap() {
            Command::Timestamp(time) => assert!(now.replace(time) < Some(time)),
            change => changes.push((now.unwrap(), change)),
        }
    }
    assert_eq!(now.map(u128::from), Some(end.as_fs()));
    (header, changes)
}

fn history(changes: &[(u64, Command)], code: IdCode) -> Vec<(u64, String)> {
    let value = |command: &Command| match command {
        Command::ChangeScalar(id, bit) if *id == code => Some(bit.to_string()),
        Command::ChangeVector(id, bits) if *id == code => Some(bits.to_string()),
        Command::ChangeReal(id, number) if *id == code => Some(number.to_string()),
        _ => None,
    };
    changes
        .iter()
        .filter_map(|(time, command)| Some((*time, value(command)?)))
        .collect()
}

#[test]
fn analog_and_digital_share_one_time_axis() {
    let nine = (0u64..)
        .zip(Logic::ALL)
        .map(|(n, bit)| ((100 * n).ns(), Sample::Logic(bit)));
    let signals = [
        sine("v(x1.out)", 0.0, 1.ns()),
        signal("x1.x2.q", SignalKind::Logic, nine.collect()),
        signal(
            "b[3:0]",
            SignalKind::Bus(4),
            vec![(5.ns(), Sample::Bus("0H-Z".parse().unwrap()))],
        ),
        real("x1.gain", &[(Time::ZERO, 1.5), (7.ns(), 2.5)]),
    ];
    let (header, changes) = read_back(&signals, 3.us());
    assert_eq!(header.timescale, Some((1, TimescaleUnit::FS)));
    let of = |path: &[&str]| {
        history(
            &changes,
            header.find_var(&[&["cosimo"], path].concat()).unwrap().code,
        )
    };

    let point = |(time, value): (u64, String)| (time as f64 * 1e-15, value.parse().unwrap());
    let wave: Vec<_> = of(&["x1", "v(out)"]).into_iter().map(point).collect();
    assert!(wave.len() > 100 && worst_error(&wave, |t| sine_at(t, 0.0)) <= 2e-4);
    let (times, bits): (Vec<u64>, String) = of(&["x1", "x2", "q"]).into_iter().unzip();
    assert_eq!((times[8], &bits[..]), (800_000_000, "xx01zx01x"));
    assert_eq!(of(&["b"]), [(5_000_000, "01xz".into())]);
    assert_eq!(
        of(&["x1", "gain"]),
        [(0, "1.5".into()), (7_000_000, "2.5".into())]
    );
}

#[test]
fn odd_names_become_safe_and_unique() {
    let odd = [
        "a b", "a_b", "a\tb", "$end", "", "µ", "v(a.b,c)", "r[1]", "a..b",
    ]
    .map(String::from);
    let names = odd.into_iter().chain((0..200).map(|n| format!("n{n}")));
    let signals: Vec<_> = names
        .map(|name| real(&name, &[(Time::ZERO, 1.0)]))
        .collect();
    let (header, _) = read_back(&signals, 1.ns());
    let variables = header
        .find_scope(&["cosimo"])
        .unwrap()
        .items
        .iter()
        .map(|item| match item {
            ScopeItem::Var(variable) => (&variable.reference[..], variable.code),
            other => panic!("{other:?}"),
        });
    let (names, codes): (Vec<_>, HashSet<_>) = variables.unzip();
    assert_eq!(
        names[..9],
        [
            "a_b", "a_b_2", "a_b_3", "_end", "_", "__2", "v(a_b,c)", "r_1_", "a__b"
        ]
    );
    assert_eq!(codes.len(), signals.len());
}

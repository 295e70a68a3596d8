//! Switches: thresholds, simultaneous flips and chatter.

use cosimo_solvers::{
    Element, Options, Outlook, Pulse, Pwl, Quantity, Sine, SolverError, SwitchModel, seconds,
};

use crate::circuit::{Circuit, INFINITY, MS, NS, US, rise_time};
use crate::engines;

/// A capacitor that charges towards 5 V, and a switch that empties it around 2.5 V.
fn relaxation(hysteresis: f64) -> Circuit {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", 5.0);
    c.resistor("R1 in a", 1e3);
    c.capacitor("C1 a 0", 1e-9, None);
    c.switch(
        "S1 a 0 a 0",
        SwitchModel::new(100.0, 1e30)
            .threshold(2.5)
            .hysteresis(hysteresis),
    );
    c
}

#[test]
fn relaxation_oscillator_keeps_its_period() {
    let c = relaxation(1.0);
    let (floor, fast) = (5.0 / 11.0f64, 1e-6 / 11.0);
    let period = 1e-6 * (3.5f64 / 1.5).ln() + fast * ((3.5 - floor) / (1.5 - floor)).ln();
    let hundredth = 1e-6 * (5.0f64 / 1.5).ln() + 99.0 * period;
    for (options, _) in engines(true) {
        let mut run = c.transient(options);
        run.start().unwrap();
        run.run_until(cosimo_solvers::femtos(hundredth - 1e-12).unwrap(), &mut ())
            .unwrap();
        assert!((run.value(c.v("a")).unwrap() - 3.5).abs() < 1e-5);
        run.run_until(run.now() + 2000, &mut ()).unwrap();
        assert!((run.value(c.v("a")).unwrap() - 3.5).abs() > 1e-5);
    }
}

#[test]
fn chatter_is_an_error_only_when_time_gets_there() {
    let c = relaxation(0.0);
    for (options, _) in engines(true) {
        let mut run = c.transient(options);
        run.start().unwrap();
        run.run_until(693 * NS, &mut ()).unwrap();
        let error = run.run_until(MS, &mut ()).unwrap_err();
        assert!(
            matches!(&error, SolverError::Chatter { switch, time } if switch == "S1" && *time < 694 * NS),
            "{error}"
        );
        assert!(!error.is_input_error());
    }
    let error = c.transient(Options::default()).start().unwrap_err();
    assert_eq!(
        error,
        SolverError::Chatter {
            switch: "S1".into(),
            time: 0
        }
    );
}

#[test]
fn sliding_through_a_filter_is_chatter_too() {
    let mut c = Circuit::default();
    c.voltage("Vin in 0", 12.0);
    c.voltage("Vref ref 0", 5.0);
    c.switch("S1 in sw ref out", SwitchModel::new(1e-3, 1e9));
    c.switch("S2 sw 0 out ref", SwitchModel::new(1e-3, 1e9));
    c.inductor("L1 sw out", 100e-6, None);
    c.capacitor("C1 out 0", 100e-6, None);
    c.resistor("R1 out 0", 2.0);
    let mut run = c.transient(Options::default().uic(true));
    run.start().unwrap();
    assert!(matches!(
        run.run_until(10 * MS, &mut ()),
        Err(SolverError::Chatter { .. })
    ));
    assert!(run.stats().steps < 20_000, "{:?}", run.stats());
}

#[test]
fn half_bridge_has_no_dead_tick() {
    for (edge, ron) in [(NS, 1e-3), (777_777, 0.0), (3 * MS + 2, 1e-3)] {
        let mut c = Circuit::default();
        let pulse = |from, to| {
            Pulse::new(from, to)
                .rise(edge)
                .fall(edge)
                .width(edge)
                .period(4 * edge)
        };
        c.voltage("Vin in 0", 12.0);
        c.voltage("Vh h 0", pulse(0.0, 3.3));
        c.voltage("Vl l 0", pulse(5.0, 0.0));
        c.switch("S1 in sw h 0", SwitchModel::new(ron, 1e9).threshold(1.65));
        c.switch("S2 sw 0 l 0", SwitchModel::new(ron, 1e9).threshold(2.5));
        c.inductor("L1 sw out", 1e-3, Some(1.0));
        c.resistor("R1 out 0", 1.0);
        for (options, _) in engines(true) {
            let mut run = c.transient(options);
            let node = run.watch(c.v("sw")).unwrap();
            let supply = run
                .watch(Quantity::Current(c.0.find_element("vin").unwrap()))
                .unwrap();
            run.set_window(node, -0.1, 12.1).unwrap();
            run.set_window(supply, -13.0, 1.0).unwrap();
            run.start().unwrap();
            while run.now() < 400 * edge {
                let outlook = run.look_ahead(400 * edge).unwrap();
                assert!(
                    matches!(outlook, Outlook::Clear(_)),
                    "{outlook:?} with an edge of {edge}"
                );
                run.commit(outlook.time(), &mut ()).unwrap();
            }
            assert!(run.stats().switch_events >= 400);
        }
    }
}

#[test]
fn switch_as_a_diode_rectifies_into_an_inductor() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", Sine::new(0.0, 10.0, 50.0));
    c.switch("S1 in a in a", SwitchModel::new(1e-3, 1e9));
    c.inductor("L1 a b", 10e-3, None);
    c.resistor("R1 b 0", 10.0);
    let (omega, ohms) = (100.0 * std::f64::consts::PI, 10.001f64);
    let (lag, t) = ((omega * 10e-3 / ohms).atan(), 7e-3);
    let wanted = 100.0 / ohms.hypot(omega * 10e-3)
        * ((omega * t - lag).sin() + lag.sin() * (-t * ohms / 10e-3).exp());
    for (options, _) in engines(false) {
        let mut run = c.transient(options);
        run.start().unwrap();
        run.run_until(1007 * MS, &mut ()).unwrap();
        let got = run.value(c.v("b")).unwrap();
        assert!((got - wanted).abs() < 1e-6, "{got} is not {wanted}");
        assert!(
            (101..=103).contains(&run.stats().switch_events),
            "{:?}",
            run.stats()
        );
    }
}

#[test]
fn current_switch_turns_on_above_its_band() {
    let mut c = Circuit::default();
    let control = c.voltage("V1 0 a", Pwl::new([(0, 0.0), (US, 1.0)]));
    c.resistor("R1 a 0", -1.0);
    c.voltage("V2 in 0", 1.0);
    let model = SwitchModel::new(1.0, 1e9).threshold(0.5).hysteresis(0.2);
    c.add("W1 in out", |n| Element::CurrentSwitch {
        pos: n[0],
        neg: n[1],
        control,
        model,
    });
    c.resistor("R2 out 0", 1e3);
    for (options, _) in engines(false) {
        let time = rise_time(&mut c.transient(options), c.v("out"), 0.5, US);
        assert!((seconds(time) - 0.7e-6).abs() < 2e-15);
    }
}

#[test]
fn latch_finds_a_state_and_a_drive_flips_it_at_once() {
    let mut c = Circuit::default();
    c.voltage("V1 vdd 0", 1.0);
    let set = c.driver("set a 0", 1e12);
    for (own, other) in [("a", "b"), ("b", "a")] {
        c.resistor(&format!("R{own} vdd {own}"), 1e3);
        c.switch(
            &format!("S{own} {own} 0 {other} 0"),
            SwitchModel::new(1.0, 1e9).threshold(0.5),
        );
    }
    let mut run = c.transient(Options::default());
    let b = run.watch(c.v("b")).unwrap();
    run.set_window(b, 0.5, INFINITY).unwrap();
    run.start().unwrap();
    for level in [1.0, 0.0, 1.0] {
        run.run_until(run.now() + NS, &mut ()).unwrap();
        run.drive(set, level, None, 0.0).unwrap();
        assert_eq!(run.outside(b).unwrap().is_some(), level == 1.0);
    }
}

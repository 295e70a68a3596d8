//! The parameters of a bipolar transistor.

use crate::devices::parameters::parameters;

parameters! {
    BjtParameters {
        is: f64 = 1e-16, NonNegative;
        bf: f64 = 100.0, Positive;
        br: f64 = 1.0, Positive;
        nf: f64 = 1.0, Positive;
        nr: f64 = 1.0, Positive;
        vaf | va: f64 = 0.0, Any;
        var | vb: f64 = 0.0, Any;
        ikf | ik: f64 = 0.0, NonNegative;
        ikr: f64 = 0.0, NonNegative;
        nkf | nk: f64 = 0.5, Positive;
        ise | c2: f64 = 0.0, NonNegative;
        isc | c4: f64 = 0.0, NonNegative;
        ne: f64 = 1.5, Positive;
        nc: f64 = 2.0, Positive;
        rb: f64 = 0.0, NonNegative;
        rbm: Option<f64> = None, NonNegative;
        irb: f64 = 0.0, NonNegative;
        re: f64 = 0.0, NonNegative;
        rc: f64 = 0.0, NonNegative;
        cje: f64 = 0.0, NonNegative;
        vje | pe: f64 = 0.75, NonNegative;
        mje | me: f64 = 0.33, NonNegative;
        cjc: f64 = 0.0, NonNegative;
        vjc | pc: f64 = 0.75, NonNegative;
        mjc | mc: f64 = 0.33, NonNegative;
        xcjc: f64 = 1.0, NonNegative;
        fc: f64 = 0.5, Fraction;
        tf: f64 = 0.0, NonNegative;
        xtf: f64 = 0.0, Any;
        vtf: f64 = 0.0, Any;
        itf: f64 = 0.0, NonNegative;
        ptf: f64 = 0.0, NonNegative;
        tr: f64 = 0.0, NonNegative;
        rco: f64 = 0.0, NonNegative;
        vo: f64 = 10.0, Positive;
        gamma: f64 = 1e-11, NonNegative;
        qco: f64 = 0.0, NonNegative;
        quasimod: f64 = 0.0, Fraction;
        vg: f64 = 1.206, Any;
        cn: Option<f64> = None, Any;
        d: Option<f64> = None, Any;
        subs: f64 = 0.0, Sign;
        iss: f64 = 0.0, NonNegative;
        ns: f64 = 1.0, Positive;
        cjs | ccs | csub: f64 = 0.0, NonNegative;
        vjs | ps: f64 = 0.75, NonNegative;
        mjs | ms: f64 = 0.0, NonNegative;
        tnom | tref: f64 = 27.0, Celsius;
        eg: f64 = 1.11, Any;
        xti: f64 = 3.0, Any;
        xtb: f64 = 0.0, Any;
        trb1 | trb: f64 = 0.0, Any;
        trb2: f64 = 0.0, Any;
        trm1: f64 = 0.0, Any;
        trm2: f64 = 0.0, Any;
        tre1 | tre: f64 = 0.0, Any;
        tre2: f64 = 0.0, Any;
        trc1 | trc: f64 = 0.0, Any;
        trc2: f64 = 0.0, Any;
    }
    harmless: "kf af vbe_max vbc_max vce_max pd_max ic_max ib_max te_max rth0 ctc cte cts \
        tvjc tvje tvjs tis1 tis2 tise1 tise2 tisc1 tisc2 tiss1 tiss2";
    refused "separate saturation currents": "ibe ibc";
    refused "other temperature rules": "tlev tlevc tbf1 tbf2 tbr1 tbr2 tikf1 tikf2 tikr1 tikr2 \
        tirb1 tirb2 tnc1 tnc2 tne1 tne2 tnf1 tnf2 tnr1 tnr2 tvaf1 tvaf2 tvar1 tvar2 titf1 titf2 \
        ttf1 ttf2 ttr1 ttr2 tmje1 tmje2 tmjc1 tmjc2 tmjs1 tmjs2 tns1 tns2";
}

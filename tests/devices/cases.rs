//! Models that between them use every parameter. Biases are written for the n type.

pub struct Case {
    pub letter: char,
    /// -1 for the p type.
    pub sign: f64,
    pub model: String,
    pub size: &'static str,
    /// From, to and step for the first two terminals.
    pub sweeps: [[f64; 3]; 2],
    /// The voltages of the other terminals.
    pub others: &'static [f64],
    /// The first two terminals' voltages for small signals.
    pub biases: &'static [[f64; 2]],
}

impl Case {
    pub fn terminals(&self) -> usize {
        2 + self.others.len()
    }

    /// The element, on the nodes `{prefix}0`, `{prefix}1` and so on.
    pub fn element(&self, prefix: &str) -> String {
        let nodes: String = (0..self.terminals())
            .map(|at| format!(" {prefix}{at}"))
            .collect();
        format!("{}{prefix}{nodes} dut {}\n", self.letter, self.size)
    }
}

fn sign(model: &str) -> f64 {
    if model.starts_with('p') || model.contains("pchan") {
        -1.0
    } else {
        1.0
    }
}

pub fn diodes() -> Vec<Case> {
    let case = |(model, size, lowest): (&str, _, f64)| Case {
        letter: 'd',
        sign: 1.0,
        model: model.into(),
        size,
        sweeps: [[lowest, 0.9, 0.05], [0.0, 0.0, 1.0]],
        others: &[],
        biases: &[[-3.0, 0.0], [0.1, 0.0], [0.45, 0.0], [0.7, 0.0]],
    };
    [
        ("d", "", -5.0),
        (
            "d is=2n n=1.8 rs=0.6 cjo=4p vj=0.6 m=0.33 fc=0.4 tt=12n eg=0.9 xti=2 tnom=40",
            "area=2.5",
            -5.0,
        ),
        (
            "d is=1p rs=2 bv=5.1 ibv=20m nbv=1.5 tcv=1m trs=2m trs2=10u cjo=90p tt=5n",
            "area=3",
            -6.0,
        ),
        (
            "d is=1p rs=2 bv=5.1 ibv=1p n=1.2 cj=1p tm1=1m tm2=1u tt=5n ttt1=3m ttt2=5u",
            "m=2 dtemp=15",
            -6.0,
        ),
        (
            "d is=1p ikf=10m ikr=5m bv=4.5 rs=0.1 tt=1n",
            "area=2 temp=60",
            -5.0,
        ),
        ("d is=1f isr=1n nr=2 vj=0.7 m=0.4 rs=1", "area=2", -0.05),
        (
            "d is=1f jsw=2f cjo=1p cjsw=0.4p php=0.8 mjsw=0.25 fcs=0.3 rs=1",
            "pj=3",
            -5.0,
        ),
        ("d is=1f jsw=2p ns=1.4 area=2 pj=5 rs=1", "", -5.0),
    ]
    .map(case)
    .into()
}

pub fn bipolars() -> Vec<Case> {
    const DC: &str = "is=14f bf=250 br=6 nf=1.02 nr=1.05 vaf=74 var=20 ikf=30m ikr=10m ise=20f ne=1.3 \
        isc=50f nc=1.8 xtb=1.5 xti=3.2 eg=1.15";
    const CHARGE: &str = "cje=22p vje=0.7 mje=0.37 cjc=7p vjc=0.6 mjc=0.34 fc=0.6 tf=400p xtf=3 \
        vtf=1.7 itf=60m tr=47n";
    const BIASES: [[f64; 2]; 4] = [[3.0, -1.0], [3.0, 0.6], [2.0, 0.7], [0.1, 0.68]];
    const SUBSTRATE: &str = "cjs=2p vjs=0.65 mjs=0.4 iss=1f ns=1.1 rc=5";
    let case = |(model, size, others): (String, _, _)| Case {
        letter: 'q',
        sign: sign(&model),
        // ngspice drops quasi-saturation where the collector's current reverses.
        sweeps: [
            [if model.contains("rco") { 0.4 } else { 0.0 }, 4.0, 0.2],
            [-0.45, 0.85, 0.1],
        ],
        // In saturation it linearises that effect only roughly.
        biases: &BIASES[..if model.contains("rco") { 2 } else { 4 }],
        model,
        size,
        others,
    };
    let (three, four): (&[f64], &[f64]) = (&[0.0], &[0.0, -0.3]);
    [
        ("npn".into(), "", three),
        (
            format!("npn {DC} {CHARGE} rb=10 re=0.5 rc=1 xcjc=0.6 tnom=20"),
            "",
            three,
        ),
        (
            format!("pnp {DC} {CHARGE} rb=10 re=0.5 rc=1 trb1=2m trm1=2m tre1=1m trc1=3m trc2=9u"),
            "m=2",
            three,
        ),
        (format!("npn {DC} {CHARGE} rb=10 re=0.5 rc=1"), "3", three),
        (
            format!("npn {DC} nkf=0.7 rb=20 rbm=5 re=1"),
            "dtemp=10",
            three,
        ),
        (format!("pnp {DC} rb=20 rbm=5 irb=1m re=1"), "2", three),
        (format!("npn is=14f {CHARGE} ptf=40 re=1"), "", three),
        (
            format!("npn {DC} {CHARGE} re=1 rc=1 rco=20 vo=5 gamma=5n qco=1p"),
            "",
            three,
        ),
        (
            format!("pnp {DC} re=1 rc=1 rco=20 gamma=1n quasimod=1"),
            "2",
            three,
        ),
        (
            format!("npn {SUBSTRATE} cjc=1p isc=1p"),
            "2 areab=3 areac=4",
            four,
        ),
        (format!("pnp {SUBSTRATE} rb=30"), "", &[0.0, 2.0]),
        (format!("pnp {SUBSTRATE} subs=1"), "", four),
        ("npn is=1f c2=100 c4=50 ccs=2p va=50".into(), "", three),
    ]
    .map(case)
    .into()
}

pub fn jfets() -> Vec<Case> {
    let case = |(model, size): (&str, _)| Case {
        letter: 'j',
        sign: sign(model),
        model: model.into(),
        size,
        sweeps: [[-0.25, 6.0, 0.25], [-3.1, 0.4, 0.5]],
        others: &[0.0],
        biases: &[[5.0, -3.0], [5.0, -1.0], [0.3, -0.5], [-0.2, 0.4]],
    };
    [
        ("njf", ""),
        ("njf vto=-2.5 beta=1m lambda=0.02 rd=10 rs=8 cgs=4p cgd=2p pb=0.7 fc=0.4 is=1p tcv=2m bex=-1.5", "2"),
        ("pjf vto=-1.8 beta=2m b=0.7 lambda=0.01 cgs=3p vtotc=-2m betatce=-0.5 xti=3 eg=1.2 tnom=35", "m=3"),
    ]
    .map(case)
    .into()
}

fn mosfets(level: u8, models: &[&str]) -> Vec<Case> {
    let case = |model: &&str| Case {
        letter: 'm',
        sign: sign(model),
        model: format!("{model} level={level}"),
        size: "w=10u l=2u ad=30p as=40p pd=20u ps=24u nrd=0.5 nrs=0.7",
        sweeps: [[-0.8, 5.0, 0.2], [-0.45, 5.0, 0.3]],
        others: &[0.0, -0.6],
        biases: &[[3.0, -1.0], [3.0, 0.6], [3.0, 2.0], [0.5, 4.0], [-0.4, 3.0]],
    };
    let forward_bulk = Case {
        others: &[0.0, 0.2],
        sweeps: [[-0.2, 5.0, 0.2], [-0.45, 5.0, 0.3]],
        biases: &[],
        ..case(&models[1])
    };
    models.iter().map(case).chain([forward_bulk]).collect()
}

pub fn level1() -> Vec<Case> {
    mosfets(
        1,
        &[
            "nmos",
            "nmos vto=0.7 kp=110u gamma=0.5 phi=0.7 lambda=0.04 tox=20n ld=0.1u rsh=30 js=1u cj=0.4m \
            mj=0.45 cjsw=0.3n mjsw=0.3 pb=0.9 fc=0.4 cgso=0.2n cgdo=0.3n cgbo=0.4n",
            "pmos tox=25n nsub=1e16 nss=2e10 uo=200 tpg=-1 rd=20 rs=10 cbd=20f cbs=30f is=1f tnom=50",
            "nmos tox=25n nsub=3e16 tpg=0 cgso=1n",
        ],
    )
}

pub fn level2() -> Vec<Case> {
    mosfets(
        2,
        &[
            "nmos",
            "nmos vto=0.7 tox=22n nsub=1e16 uo=600 uexp=0.1 ucrit=5e4 vmax=6e4 neff=3 xj=0.3u ld=0.1u \
            nfs=1e12 delta=1.5 cj=0.3m mj=1.067 cjsw=0.2n cgso=0.2n cgdo=0.3n",
            "pmos vto=-0.76 gamma=0.6 tox=22n nsub=1.6e16 xj=0.2u uo=139 lambda=0.02",
            "nmos tox=110n nsub=2.2e15 uo=575 ucrit=49k uexp=0.1 xj=0.5u nss=3.2e10 kp=20u tnom=50",
            "pmos vto=-0.8 tox=40n nsub=6e15 uo=250 vmax=5e4 xj=0.3u delta=1 nfs=1e10",
            "nmos vto=0.8 kp=50u gamma=0.4 lambda=0.2 nfs=2e11",
        ],
    )
}

pub fn level3() -> Vec<Case> {
    mosfets(
        3,
        &[
            "nmos",
            "nmos vto=0.8 tox=30n nsub=5e16 uo=650 theta=0.06 eta=0.2 kappa=0.3 vmax=1.8e5 xj=0.3u \
            ld=0.1u nfs=1e12 delta=0.8 js=0.1u cj=0.5m cjsw=0.2n cgso=0.2n cgdo=0.3n",
            "pmos tox=30n nsub=5e15 uo=250 theta=0.1 eta=0.1 kappa=1.5 xj=0.3u tpg=-1 tnom=50",
            "nmos vto=0.6 kp=60u gamma=0.5 vmax=1e5 xl=0.1u xw=-0.2u wd=0.1u delvto=0.05",
        ],
    )
}

pub fn power_mosfets() -> Vec<Case> {
    let case = |(model, size): (&str, _)| Case {
        letter: 'm',
        sign: sign(model),
        model: model.into(),
        size,
        sweeps: [[-0.8, 21.0, 0.4], [0.0, 8.0, 0.5]],
        others: &[0.0],
        biases: &[[15.0, 0.0], [10.0, 4.0], [0.5, 7.0], [-0.6, 0.0]],
    };
    [
        ("vdmos", ""),
        ("vdmos vto=3 kp=10 lambda=0.01 theta=0.05 mtriode=1.4 ksubthres=0.15 subshift=0.05 rd=30m \
            rs=10m rg=4 cgs=1n cgdmin=50p cgdmax=900p a=0.4 is=10p n=1.1 rb=20m bv=20 \
            ibv=1m nbv=2 tt=50n cjo=600p vj=0.9 m=0.4 tcvth=4m mu=-1.2 texp0=1.8 trs1=2m trg1=1m \
            trb1=3m tksubthres1=2m", ""),
        ("vdmos pchan vto=-2.5 kp=4 rd=0.1 trd1=5m rb=0.1 cgs=0.5n cgdmin=20p cgdmax=400p tcvth=3m", ""),
        ("vdmos vto=2 kp=5 rd=0.1 rq=0.5 vq=10 rb=0.1 rds=1meg", ""),
    ]
    .map(case)
    .into()
}

pub fn all() -> impl Iterator<Item = Case> {
    let families = [
        diodes,
        bipolars,
        jfets,
        level1,
        level2,
        level3,
        power_mosfets,
    ];
    families.into_iter().flat_map(|family| family())
}

//! Level 1: the square law of Shichman and Hodges.

use super::{Biased, Channel, Conduction, MosParameters, Process, SquareLaw};

#[derive(Debug)]
pub(super) struct Level1 {
    beta: f64,
    lambda: f64,
    gamma: f64,
    phi: f64,
    root_phi: f64,
    built_in: f64,
}

impl Level1 {
    pub fn new(p: &MosParameters, process: &Process) -> Self {
        Self {
            beta: process.beta,
            lambda: p.lambda,
            gamma: process.gamma,
            phi: process.phi,
            root_phi: process.phi.sqrt(),
            built_in: process.built_in,
        }
    }

    /// The threshold, and by how much it falls for each volt of `vbs`.
    #[inline]
    fn threshold(&self, vbs: f64) -> (f64, f64) {
        if self.gamma == 0.0 {
            return (self.built_in, 0.0);
        }
        let (root, fall) = if vbs < 0.0 {
            let root = (self.phi - vbs).sqrt();
            (root, 0.5 / root)
        } else if vbs < 2.0 * self.phi {
            let fall = 0.5 / self.root_phi;
            (self.root_phi - fall * vbs, fall)
        } else {
            (0.0, 0.0)
        };
        (self.built_in + self.gamma * root, self.gamma * fall)
    }
}

impl Channel for Level1 {
    fn square_law(&self, polarity: f64) -> Option<SquareLaw> {
        Some(SquareLaw {
            polarity,
            beta: self.beta,
            threshold: self.threshold(0.0).0,
            gamma: self.gamma,
            phi: self.phi,
            lambda: self.lambda,
        })
    }

    #[inline]
    fn conduct(&self, vgs: f64, vds: f64, vbs: f64) -> Conduction {
        let (von, body) = self.threshold(vbs);
        let drive = vgs - von;
        if drive <= 0.0 {
            return Conduction::cut_off(von);
        }
        let across = if vds < drive { vds } else { drive };
        let square_law = across * (drive - 0.5 * across);
        let beta = self.beta * (1.0 + self.lambda * vds);
        let gm = beta * across;
        let gds = beta * (drive - across) + self.beta * self.lambda * square_law;
        Conduction {
            current: Biased {
                value: beta * square_law,
                slopes: [gm, gds, gm * body],
            },
            von,
            vdsat: drive,
        }
    }
}

//! From particles to voltages.

use cosimo_kernel::{Family, Firing, In, Logic, Time};
use cosimo_solvers::{ElementId, Node, Quantity, SolverError, Transient};

enum Port {
    /// With the value that it drives now.
    Logic(In<Logic>, Logic),
    Real(In<f64>),
}

/// A source behind a resistance, both set by the particles of one port.
pub(super) struct Drive {
    port: Port,
    driver: ElementId,
    node: Node,
    family: Family,
}

impl Drive {
    pub fn logic(port: In<Logic>, driver: ElementId, node: Node, family: Family) -> Self {
        Self {
            port: Port::Logic(port, Logic::U),
            driver,
            node,
            family,
        }
    }

    pub fn real(port: In<f64>, driver: ElementId, node: Node, family: Family) -> Self {
        Self {
            port: Port::Real(port),
            driver,
            node,
            family,
        }
    }

    pub fn prepare(&mut self, solver: &mut Transient) -> Result<(), SolverError> {
        match self.port {
            Port::Logic(..) => self.drive_logic(solver, Logic::U, Logic::U),
            Port::Real(_) => solver.drive(self.driver, 0.0, None, self.family.rout),
        }
    }

    pub fn update(&mut self, solver: &mut Transient, cx: &mut Firing) -> Result<(), SolverError> {
        match &mut self.port {
            Port::Logic(port, driven) => match cx.get(port) {
                Some(value) if value != *driven => {
                    let before = std::mem::replace(driven, value);
                    self.drive_logic(solver, before, value)
                }
                _ => Ok(()),
            },
            Port::Real(port) => cx.get(port).map_or(Ok(()), |volts| {
                solver.drive_over(
                    self.driver,
                    volts,
                    self.family.trise.as_fs(),
                    self.family.rout,
                )
            }),
        }
    }

    fn drive_logic(
        &self,
        solver: &mut Transient,
        before: Logic,
        value: Logic,
    ) -> Result<(), SolverError> {
        let (family, ohms) = (&self.family, self.family.resistance(value));
        let mut present = solver.level(self.driver)?;
        let Some(target) = family.level(value) else {
            return solver.drive(self.driver, present, None, ohms);
        };
        if before == Logic::Z && solver.now() > 0 {
            // Starting from the level of long ago would put a glitch on a line that others hold.
            present = solver.value(Quantity::voltage(self.node))?;
            solver.drive(self.driver, present, None, ohms)?;
        }
        let edge = if target > present {
            family.trise
        } else {
            family.tfall
        };
        let swing = (family.voh - family.vol).abs();
        let slope = (edge > Time::ZERO && swing > 0.0).then(|| swing / edge.as_seconds());
        solver.drive(self.driver, target, slope, ohms)
    }
}

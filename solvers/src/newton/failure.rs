//! Why an iteration gave up, and how to say so.

use super::solver::Solver;
use crate::error::SolverError;
use crate::time::Femtos;

#[derive(Clone, Debug)]
pub(super) struct Failure {
    pub unknown: u32,
    pub singular: bool,
    pub member: Option<usize>,
    pub reason: Option<String>,
}

impl Solver {
    pub fn blame(&self, unknown: u32) -> Failure {
        let member = self.circuit.bank.suspect(&self.x, unknown);
        Failure {
            unknown,
            singular: false,
            member,
            reason: None,
        }
    }

    pub fn explain(&self, failure: Failure, time: Option<Femtos>) -> SolverError {
        let quantity = self.circuit.unknowns[failure.unknown as usize].describe(&self.network);
        let name = |member: usize| {
            self.network
                .element_name(self.circuit.bank.members[member].id)
                .into()
        };
        match (failure.singular, time) {
            (true, None | Some(0)) => SolverError::Singular { quantity },
            (true, Some(time)) => SolverError::BecameSingular {
                time,
                cause: Box::new(SolverError::Singular { quantity }),
            },
            (false, Some(time))
                if failure.reason.is_none()
                    && self.x.iter().any(|x| x.abs() >= 1e150)
                    && self.circuit.bank.members.is_empty() =>
            {
                SolverError::Overflow { quantity, time }
            }
            (false, _) => SolverError::NoConvergence {
                time,
                quantity,
                device: failure.member.map(name),
                reason: failure.reason,
            },
        }
    }
}

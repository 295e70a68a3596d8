//! The factors of `G + P Q / pole` for each region and level.

use super::pole_seconds;
use crate::engine::cache::RegionCache;
use crate::engine::{System, TOP_LEVEL};
use crate::error::Result;
use crate::mna::Setting;
use crate::sparse::{Factors, Pattern};
use crate::stats::Stats;

struct Region {
    conductances: Vec<f64>,
    by_level: Vec<Option<Factors<f64>>>,
}

pub(super) struct Factoring {
    pattern: Pattern,
    fixed: Vec<f64>,
    storage: Vec<f64>,
    /// The first factorisation, whose pivots the others try. It is never replaced: rounding
    /// would then depend on how far the solver had looked ahead.
    reference: Option<Factors<f64>>,
    regions: RegionCache<Region>,
    unpaid_bytes: usize,
    pub stats: Stats,
}

impl Factoring {
    pub fn new(system: &System) -> Self {
        let pattern = system.equations.pattern();
        Self {
            fixed: pattern.values(system.equations.fixed_entries()),
            storage: pattern.values(system.equations.storage_entries(1.0)),
            pattern,
            reference: None,
            regions: RegionCache::new(),
            unpaid_bytes: 0,
            stats: Stats::default(),
        }
    }

    /// The size of a factorisation, once there has been one.
    pub fn entries(&self) -> usize {
        self.reference.as_ref().map_or(0, Factors::entries)
    }

    pub fn factors(
        &mut self,
        system: &System,
        setting: &Setting,
        level: i32,
    ) -> Result<&Factors<f64>> {
        let System {
            equations, network, ..
        } = system;
        self.regions.charge(std::mem::take(&mut self.unpaid_bytes));
        if self
            .regions
            .latest(setting)
            .is_some_and(|region| region.by_level[level as usize].is_none())
        {
            self.regions.trim(system.cache_bytes);
        }
        let region = self.regions.get(setting, system.cache_bytes, || {
            self.stats.regions += 1;
            equations.check_wiring(network, setting)?;
            let mut conductances = self.fixed.clone();
            for (row, column, value) in equations.variable_entries::<f64>(setting) {
                conductances[self.pattern.slot(row, column)] += value;
            }
            let by_level = vec![None; TOP_LEVEL as usize + 1];
            let bytes = size_of_val(&conductances[..]) + size_of_val(&by_level[..]);
            Ok((
                Region {
                    conductances,
                    by_level,
                },
                bytes,
            ))
        })?;
        match &mut region.by_level[level as usize] {
            Some(factors) => Ok(factors),
            empty => {
                self.stats.factorisations += 1;
                let shift = pole_seconds(level).recip();
                let pairs = region.conductances.iter().zip(&self.storage);
                let values: Vec<_> = pairs
                    .map(|(fixed, storage)| fixed + shift * storage)
                    .collect();
                let kept = self
                    .reference
                    .as_ref()
                    .and_then(|first| first.refactored(&self.pattern, &values));
                let bytes_per_entry = if kept.is_some() { 8 } else { 32 };
                let factors = match kept {
                    Some(factors) => factors,
                    None => Factors::new(&self.pattern, &values)
                        .map_err(|column| equations.explain(network, setting, column))?,
                };
                self.unpaid_bytes = bytes_per_entry * factors.entries();
                self.reference.get_or_insert_with(|| factors.clone());
                Ok(empty.insert(factors))
            }
        }
    }
}

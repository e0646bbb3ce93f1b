//! Statistics of the codes that pass by.

use std::collections::BTreeMap;

use lincode_canon::Labeller;
use lincode_core::statistic::{Property, Statistics};
use lincode_core::{Equivalence, Problem, Result};
use lincode_tree::Family;

pub(crate) struct Observer {
    pub statistics: BTreeMap<Property, Statistics>,
    equivalence: Equivalence,
    labeller: Labeller,
}

impl Observer {
    pub fn new(problem: &Problem, properties: &[Property]) -> Self {
        Observer {
            statistics: properties.iter().map(|&property| (property, Statistics::default())).collect(),
            equivalence: problem.equivalence(),
            labeller: Labeller::default(),
        }
    }

    #[inline]
    pub fn observe(&mut self, family: &Family) -> Result<()> {
        if self.statistics.is_empty() || !family.wanted {
            return Ok(());
        }
        for code in family.children().map(|child| child.to_code()) {
            for (property, statistics) in &mut self.statistics {
                let value =
                    property.value(&code, |code| self.labeller.group_order(code, self.equivalence))?;
                statistics.record(&code, value);
            }
        }
        Ok(())
    }
}

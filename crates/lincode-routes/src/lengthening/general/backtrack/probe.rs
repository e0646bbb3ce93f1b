//! Estimating the cost of backtracking.

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_search::meter::Flow;

use super::Backtrack;
use crate::lengthening::general::judge::Judge;
use crate::lengthening::general::judge::context::Context;
use crate::lengthening::general::reservoir::{Branch, Reservoir};

/// The estimated work of backtracking in one step, and the number of points whose splits assign a child to a part.
#[derive(Clone, Copy)]
pub struct Forecast {
    pub cost: f64,
    pub part_depth: usize,
}

impl Forecast {
    pub const NOTHING: Forecast = Forecast { cost: 0.0, part_depth: usize::MAX };
}

impl Backtrack {
    /// The estimated work of backtracking if only the congruences pruned.
    pub fn crude_cost(&self, context: &Context) -> f64 {
        let parent = &context.judge.parent;
        let (q, mut nodes, mut cost) = (parent.field.q(), 1.0 / (parent.field.q() - 1) as f64, 0.0);
        for (point, odds) in self.congruences.odds(q).enumerate() {
            let c = parent.multiplicities[point];
            let splits: f64 = (1..=c.min(q - 1)).map(|i| (c.max(q - 1) + i) as f64 / i as f64).product();
            nodes *= splits / odds / if parent.is_basis(point) { q as f64 } else { 1.0 };
            cost += nodes * general::checked_node(parent.powers[parent.stages[point] + 1]) as f64;
        }
        cost.min(f64::MAX)
    }

    /// Estimates the work from a sample of the tree. If the search is long, it also finds the depth at which to divide
    /// the tree among the parts: the first with enough nodes.
    pub fn probe<S: Simd>(&mut self, s: S, context: &mut Context) -> Flow<Forecast> {
        // A probe lists all splits of each point that it reaches, and a point of high multiplicity has billions.
        let longest = general::longest_probe();
        let (outer, mut forecast) = (context.meter.lower_limit(longest), Forecast::NOTHING);
        let flow = self.sample_levels(s, context).map(|sampled| forecast = sampled);
        if !context.meter.restore_limit(outer, flow)? {
            forecast = Forecast { cost: self.crude_cost(context).max(longest as f64), part_depth: 1 };
        }
        Ok(forecast)
    }

    fn sample_levels<S: Simd>(&mut self, s: S, context: &mut Context) -> Flow<Forecast> {
        let (point_count, start, mut size) = (self.levels.len(), context.meter.work, general::first_sample());
        let (mut cost, mut widths) = self.follow(s, context, size)?;
        // A sample that dies out may have missed the widest levels.
        while widths.len() < point_count
            && size < general::last_sample()
            && ((context.meter.work - start) as f64) < cost / general::sampling_fraction()
        {
            size *= general::sample_growth();
            let wider = self.follow(s, context, size)?;
            if wider.1.len() > widths.len() {
                (cost, widths) = wider;
            }
        }
        let mut part_depth = usize::MAX;
        if context.part.count > 1 && cost > general::worth_dividing() {
            let enough = widths
                .iter()
                .copied()
                .fold(0.0, f64::max)
                .min(general::branches_per_part() * f64::from(context.part.count));
            part_depth =
                widths.iter().position(|&width| width >= enough).map_or(point_count, |point| point + 1);
        }
        Ok(Forecast { cost, part_depth })
    }

    /// Estimates the work, and the number of nodes at each depth reached, by following a sample of `size` nodes of each
    /// depth. Single random paths would nearly all end early.
    fn follow<S: Simd>(&mut self, s: S, context: &mut Context, size: usize) -> Flow<(f64, Vec<f64>)> {
        let (mut cost, mut widths, chunks) = (0.0, Vec::new(), self.congruences.chunks);
        self.reset(context);
        let mut nodes = vec![Branch { sums: self.sums[..chunks].to_vec(), ..Branch::default() }];
        for point in 0..self.levels.len() {
            let weight = widths.last().unwrap_or(&1.0) / nodes.len() as f64;
            let mut sample = Reservoir::new(size, point as u64);
            for node in nodes {
                self.portions.clone_from(&node.portions);
                self.sums[..chunks].copy_from_slice(&node.sums);
                let Judge { zeros, parent, .. } = &mut *context.judge;
                zeros.changed_at(0);
                s.run(
                    #[inline(always)]
                    || _ = zeros.of(s, parent, &self.portions, &mut context.meter.work),
                );
                if self.packing.is_on() {
                    self.packing.restart();
                    s.run(
                        #[inline(always)]
                        || {
                            for (earlier, &portion) in self.portions.iter().enumerate() {
                                self.packing.add(s, parent, earlier, portion, &mut context.meter.work);
                            }
                        },
                    );
                }
                let before = context.meter.work;
                self.sample = Some(sample);
                let flow = self.enter(s, context, point, node.squares, 0);
                sample = self.sample.take().expect("the sample was set above");
                flow?;
                cost += weight * (context.meter.work - before) as f64;
            }
            if sample.offered == 0 {
                break;
            }
            widths.push(weight * sample.offered as f64);
            nodes = sample.into_nodes();
        }
        Ok((cost, widths))
    }
}

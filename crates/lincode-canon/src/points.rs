//! Labelling distinct coloured points, on the smaller of their code and its dual.

use lincode_core::{Result, costs, weights};
use num_bigint::BigUint;

use crate::geometry::{Geometry, Leaf, Workspace};
use crate::light_words::LightWords;
use crate::short::{self, ShortLabeller};
use crate::tree::Tree;
use crate::twins::Twins;
use crate::{Columns, Isometry};

/// Labels coloured points under the monomial group and `field_automorphisms` field automorphisms.
#[derive(Default)]
pub struct PointLabeller {
    short: ShortLabeller,
    dual: Columns,
    /// The dual's twins, if the last labelling used the dual.
    twins: Twins,
    on_dual: bool,
    /// Whether [`LightWords`] refine, so that the limit on the number of words does not apply.
    by_light_words: bool,
    workspace: Workspace,
    tree: Tree<Leaf>,
    rivals: Vec<u32>,
    indices: Vec<usize>,
}

/// The same isometry, acting on the dual.
fn contragredient(map: &mut Isometry) {
    map.scalars.iter_mut().for_each(|a| *a = map.field.inv(*a));
}

impl PointLabeller {
    /// For a caller that checks the current watch after each labelling, and never calls [`PointLabeller::is_canonical_deletion`].
    pub(crate) fn prepare(&mut self, by_light_words: bool) {
        (self.by_light_words, self.workspace.watched) = (by_light_words, true);
    }

    /// Makes the labeller far quicker on some very regular codes. Its labellings and its counted work then differ from
    /// those that earlier releases have fixed.
    pub fn set_thorough(&mut self, thorough: bool) {
        self.workspace.thorough = thorough;
    }

    /// Makes the tree branch on largest cells, which gives other labellings. In a divisible code the small cells tend
    /// to lie in a subspace, and singling out their points says nothing about the rest.
    pub fn set_branching_widely(&mut self, widely: bool) {
        self.workspace.branches_widely = widely;
    }

    fn choose_side(&mut self, columns: &Columns) -> Result<()> {
        let (f, m, k) = (columns.field, columns.count(), columns.dimension);
        if !self.by_light_words {
            weights::check_size(f, m, k)?;
        }
        (self.on_dual, self.workspace.is_limited) = (2 * k > m, true);
        if self.on_dual {
            let dual = columns.code().dual();
            self.dual.reset(f, m - k);
            for (j, &colour) in columns.colours.iter().enumerate() {
                self.dual.push(dual.rows().map(|row| row[j]), colour);
            }
            self.twins.merge(&self.dual);
            self.workspace.work += costs::labeller::dual(m, k);
        }
        Ok(())
    }

    /// Finds the group, for [`PointLabeller::order`] and [`PointLabeller::take_generators`].
    pub fn find_group(&mut self, columns: &Columns, field_automorphisms: usize) -> Result<()> {
        self.indices.clear();
        if short::fits(columns) {
            self.indices.extend(self.short.search(columns, false));
            return Ok(());
        }
        self.choose_side(columns)?;
        let side = if self.on_dual { &self.twins.merged } else { columns };
        let light_words = self.by_light_words.then(|| LightWords::new(side)).transpose()?;
        let mut geometry =
            Geometry::with_light_words(side, field_automorphisms, &mut self.workspace, light_words.as_ref());
        geometry.refine(0);
        self.tree.group(&mut geometry);
        self.indices.extend(self.tree.indices().iter().map(|&index| index as usize));
        geometry.check_work()?;
        geometry.add_kernel(self.tree.best(), &mut self.indices);
        if self.on_dual {
            self.indices.extend(self.twins.indices());
        }
        Ok(())
    }

    /// The order of the group last found.
    pub fn order(&self) -> BigUint {
        self.indices.iter().product()
    }

    /// Isometries that, with the common scalar, generate the group last found, that of `columns`.
    pub fn take_generators(&mut self, columns: &Columns) -> Vec<Isometry> {
        if short::fits(columns) {
            return self.short.generators(columns);
        }
        let mut generators = std::mem::take(&mut self.workspace.generators);
        if self.on_dual {
            self.twins.lift_group(&mut generators);
            generators.iter_mut().for_each(contragredient);
        }
        generators
    }

    /// An isometry onto the canonical form.
    pub fn labelling(&mut self, columns: &Columns, field_automorphisms: usize) -> Result<Isometry> {
        if short::fits(columns) {
            let _ = self.short.search(columns, true);
            return Ok(self.short.labelling(columns));
        }
        self.choose_side(columns)?;
        let side = if self.on_dual { &self.twins.merged } else { columns };
        let light_words = self.by_light_words.then(|| LightWords::new(side)).transpose()?;
        let mut geometry =
            Geometry::with_light_words(side, field_automorphisms, &mut self.workspace, light_words.as_ref());
        geometry.refine(0);
        self.tree.canonical(&mut geometry);
        geometry.check_work()?;
        let mut map = geometry.map(self.tree.best());
        if self.on_dual {
            map = self.twins.lift_labelling(&map);
            contragredient(&mut map);
        }
        Ok(map)
    }

    /// Keys 3 and 4 of the parent rule: whether `own` lies in the canonical orbit among the points
    /// of its colour.
    pub fn is_canonical_deletion(
        &mut self,
        columns: &Columns,
        field_automorphisms: usize,
        own: usize,
    ) -> Result<bool> {
        if short::fits(columns) {
            return Ok(self.short.is_canonical_deletion(columns, own));
        }
        self.choose_side(columns)?;
        let (side, own) =
            if self.on_dual { (&self.twins.merged, self.twins.class_of(own)) } else { (columns, own) };
        // On the dual, a colour also tells the number of twins, and the greatest number leads.
        let shift = if self.on_dual { 24 } else { 0 };
        let colour = side.colours[own];
        if side.colours.iter().any(|&other| other >> shift == colour >> shift && other > colour) {
            return Ok(false);
        }
        self.rivals.clear();
        self.rivals
            .extend((0..side.count()).filter(|&j| j != own && side.colours[j] == colour).map(|j| j as u32));
        if self.rivals.is_empty() {
            return Ok(true);
        }
        let mut geometry = Geometry::new(side, field_automorphisms, &mut self.workspace);
        loop {
            let unstable = geometry.refine_once(0);
            let colours = geometry.root_colours();
            if self.rivals.iter().any(|&j| colours[j as usize] > colours[own]) {
                return Ok(false);
            }
            self.rivals.retain(|&j| colours[j as usize] == colours[own]);
            if self.rivals.is_empty() {
                return Ok(true);
            }
            if !unstable {
                let rivals = [own as u32].into_iter().chain(self.rivals.iter().copied());
                let is_canonical = self.tree.is_canonical_deletion(&mut geometry, rivals, false);
                return geometry.check_work().map(|()| is_canonical);
            }
        }
    }

    /// The work done since the last call, in rough nanoseconds.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.workspace.work) + std::mem::take(&mut self.short.memory.work)
    }
}

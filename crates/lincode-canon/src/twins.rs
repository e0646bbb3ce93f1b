//! Merging columns that have one colour and span one point, so that the search never permutes them.

use lincode_core::twins::{self, Member};

use crate::{Columns, Isometry};

/// The classes of twins among some columns.
#[derive(Default)]
pub struct Twins {
    /// One column for each class, whose colour also tells the size of the class.
    pub merged: Columns,
    classes: twins::Twins,
}

impl Twins {
    pub fn merge(&mut self, columns: &Columns) {
        let Twins { merged, classes } = self;
        classes.reset(columns.count());
        for (j, &colour) in columns.colours.iter().enumerate() {
            classes.add(columns.field, columns.column(j).iter().copied(), colour);
        }
        merged.reset(columns.field, columns.dimension);
        std::mem::swap(&mut merged.entries, &mut classes.points);
        let colours = classes.colours.iter().zip(&classes.sizes);
        merged.colours.extend(colours.map(|(colour, &size)| colour << 24 | size as u64));
    }

    pub fn class_of(&self, column: usize) -> usize {
        self.classes.members[column].class
    }

    fn is_zero(&self, class: usize) -> bool {
        self.merged.column(class).iter().all(|&a| a == 0)
    }

    /// Numbers whose product is the factor by which the twins enlarge the group.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        let scalars = |class| if self.is_zero(class) { self.merged.field.q() - 1 } else { 1 };
        self.classes
            .members
            .iter()
            .filter(|member| member.place > 0)
            .map(move |&Member { class, place, .. }| (place + 1) * scalars(class))
    }

    /// Extends a map of the merged columns to the map that lists each class's members in a row, all equal.
    pub fn lift_labelling(&self, map: &Isometry) -> Isometry {
        let f = map.field;
        let mut starts = vec![0; self.classes.sizes.len() + 1];
        for (&position, &size) in map.permutation.iter().zip(&self.classes.sizes) {
            starts[position + 1] = size;
        }
        (1..starts.len()).for_each(|position| starts[position] += starts[position - 1]);
        let image = |&Member { class, place, scalar }| {
            (
                starts[map.permutation[class]] + place,
                f.mul(map.scalars[class], f.frobenius(f.inv(scalar), map.twist)),
            )
        };
        let (permutation, scalars) = self.classes.members.iter().map(image).unzip();
        Isometry { field: f, permutation, scalars, twist: map.twist }
    }

    /// Turns generators for the merged columns into generators for all of them.
    pub fn lift_group(&self, generators: &mut Vec<Isometry>) {
        let (f, n) = (self.merged.field, self.classes.members.len());
        if self.classes.sizes.len() == n && self.classes.members.iter().all(|member| member.scalar == 1) {
            return;
        }
        let mut classes = vec![Vec::new(); self.classes.sizes.len()];
        self.classes.members.iter().enumerate().for_each(|(j, member)| classes[member.class].push(j));
        // Sends column `from` to column `to`, given the scalar that relates their classes.
        let send = |map: &mut Isometry, from: usize, to: usize, scalar: u8| {
            let undo = f.frobenius(f.inv(self.classes.members[from].scalar), map.twist);
            (map.permutation[from], map.scalars[from]) =
                (to, f.mul(f.mul(scalar, undo), self.classes.members[to].scalar));
        };
        for generator in generators.iter_mut() {
            let mut map = Isometry { twist: generator.twist, ..Isometry::identity(f, n) };
            for (j, &Member { class, place, .. }) in self.classes.members.iter().enumerate() {
                send(&mut map, j, classes[generator.permutation[class]][place], generator.scalars[class]);
            }
            *generator = map;
        }
        for (class, members) in classes.iter().enumerate().filter(|(_, members)| members.len() > 1) {
            // A transposition and a full cycle generate the symmetric group.
            for cycle in [&members[..2], members].into_iter().take(members.len() - 1) {
                let mut map = Isometry::identity(f, n);
                cycle
                    .iter()
                    .zip(cycle.iter().cycle().skip(1))
                    .for_each(|(&from, &to)| send(&mut map, from, to, 1));
                generators.push(map);
            }
            if f.q() > 2 && self.is_zero(class) {
                let mut map = Isometry::identity(f, n);
                map.scalars[members[0]] = f.primitive();
                generators.push(map);
            }
        }
    }
}

//! Merging columns that have one colour and span one point, so that the search never permutes them.

use lincode_core::{mix, steering};

use crate::{Columns, Isometry};

/// The classes of twins among some columns.
#[derive(Default)]
pub struct Twins {
    /// One column for each class, whose colour also tells the size of the class.
    pub merged: Columns,
    /// For each column its class, its place in the class, and the multiple that it is of the class's column.
    members: Vec<(usize, usize, u8)>,
    sizes: Vec<usize>,
    slots: Vec<u32>,
}

impl Twins {
    pub fn merge(&mut self, columns: &Columns) {
        const FREE: u32 = u32::MAX;
        let merged = &mut self.merged;
        merged.reset(columns.field, columns.dimension);
        self.members.clear();
        self.sizes.clear();
        self.slots.clear();
        self.slots.resize((2 * columns.count()).next_power_of_two(), FREE);
        for (j, &colour) in columns.colours.iter().enumerate() {
            let start = merged.entries.len();
            merged.entries.extend_from_slice(columns.column(j));
            let scalar = columns.field.normalise(&mut merged.entries[start..]).max(1);
            let point = &merged.entries[start..];
            let hash = mix(point.iter().fold(colour, |hash, &a| hash.rotate_left(5) ^ u64::from(a)));
            let mut slot = steering::cut(hash) as usize;
            let class = loop {
                slot &= self.slots.len() - 1;
                match self.slots[slot] as usize {
                    class if class == FREE as usize => {
                        self.slots[slot] = self.sizes.len() as u32;
                        merged.colours.push(colour);
                        self.sizes.push(0);
                        break self.sizes.len() - 1;
                    }
                    class if merged.colours[class] == colour && merged.column(class) == point => {
                        merged.entries.truncate(start);
                        break class;
                    }
                    _ => slot += 1,
                }
            };
            self.members.push((class, self.sizes[class], scalar));
            self.sizes[class] += 1;
        }
        for (colour, &size) in merged.colours.iter_mut().zip(&self.sizes) {
            *colour = *colour << 24 | size as u64;
        }
    }

    pub fn class_of(&self, column: usize) -> usize {
        self.members[column].0
    }

    fn is_zero(&self, class: usize) -> bool {
        self.merged.column(class).iter().all(|&a| a == 0)
    }

    /// Numbers whose product is the factor by which the twins enlarge the group.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        let scalars = |class| if self.is_zero(class) { self.merged.field.q() - 1 } else { 1 };
        self.members
            .iter()
            .filter(|member| member.1 > 0)
            .map(move |&(class, place, _)| (place + 1) * scalars(class))
    }

    /// Extends a map of the merged columns to the map that lists each class's members in a row, all equal.
    pub fn lift_labelling(&self, map: &Isometry) -> Isometry {
        let f = map.field;
        let mut starts = vec![0; self.sizes.len() + 1];
        for (&position, &size) in map.permutation.iter().zip(&self.sizes) {
            starts[position + 1] = size;
        }
        (1..starts.len()).for_each(|position| starts[position] += starts[position - 1]);
        let image = |&(class, place, scalar): &(usize, usize, u8)| {
            (
                starts[map.permutation[class]] + place,
                f.mul(map.scalars[class], f.frobenius(f.inv(scalar), map.twist)),
            )
        };
        let (permutation, scalars) = self.members.iter().map(image).unzip();
        Isometry { field: f, permutation, scalars, twist: map.twist }
    }

    /// Turns generators for the merged columns into generators for all of them.
    pub fn lift_group(&self, generators: &mut Vec<Isometry>) {
        let (f, n) = (self.merged.field, self.members.len());
        if self.sizes.len() == n && self.members.iter().all(|member| member.2 == 1) {
            return;
        }
        let mut classes = vec![Vec::new(); self.sizes.len()];
        self.members.iter().enumerate().for_each(|(j, member)| classes[member.0].push(j));
        // Sends column `from` to column `to`, given the scalar that relates their classes.
        let send = |map: &mut Isometry, from: usize, to: usize, scalar: u8| {
            let undo = f.frobenius(f.inv(self.members[from].2), map.twist);
            (map.permutation[from], map.scalars[from]) = (to, f.mul(f.mul(scalar, undo), self.members[to].2));
        };
        for generator in generators.iter_mut() {
            let mut map = Isometry { twist: generator.twist, ..Isometry::identity(f, n) };
            for (j, &(class, place, _)) in self.members.iter().enumerate() {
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

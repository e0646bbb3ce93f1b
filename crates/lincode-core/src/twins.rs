//! Columns that have one colour and span one point.

use crate::{Field, mix, steering};

const FREE: u32 = u32::MAX;

/// Where a column belongs.
#[derive(Clone, Copy)]
pub struct Member {
    pub class: usize,
    /// How many columns of the class came before it.
    pub place: usize,
    /// The multiple that it is of the class's point; 1 if it is zero.
    pub scalar: u8,
}

/// The classes of twins among some columns, in the order of their first members.
#[derive(Default)]
pub struct Twins {
    /// The points, one after another. The first non-zero entry of each is 1.
    pub points: Vec<u8>,
    pub colours: Vec<u64>,
    pub sizes: Vec<usize>,
    /// By column.
    pub members: Vec<Member>,
    slots: Vec<u32>,
}

impl Twins {
    /// Starts again, for so many `columns` of one length.
    #[inline]
    pub fn reset(&mut self, columns: usize) {
        self.points.clear();
        self.colours.clear();
        self.sizes.clear();
        self.members.clear();
        self.slots.clear();
        self.slots.resize((2 * columns).next_power_of_two(), FREE);
    }

    #[inline(always)]
    pub fn add(&mut self, field: Field, column: impl IntoIterator<Item = u8>, colour: u64) {
        debug_assert!(2 * self.members.len() < self.slots.len(), "more columns than announced");
        let start = self.points.len();
        self.points.extend(column);
        let scalar = field.normalise(&mut self.points[start..]).max(1);
        let point = &self.points[start..];
        let hash = mix(point.iter().fold(colour, |hash, &a| hash.rotate_left(5) ^ u64::from(a)));
        let mut slot = steering::cut(hash) as usize;
        let class = loop {
            slot &= self.slots.len() - 1;
            match self.slots[slot] as usize {
                class if class == FREE as usize => {
                    self.slots[slot] = self.sizes.len() as u32;
                    self.colours.push(colour);
                    self.sizes.push(0);
                    break self.sizes.len() - 1;
                }
                class
                    if self.colours[class] == colour
                        && self.points[class * point.len()..][..point.len()] == *point =>
                {
                    self.points.truncate(start);
                    break class;
                }
                _ => slot += 1,
            }
        };
        self.members.push(Member { class, place: self.sizes[class], scalar });
        self.sizes[class] += 1;
    }
}

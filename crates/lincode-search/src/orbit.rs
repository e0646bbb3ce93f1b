//! Walking the orbit of a candidate under its parent's group.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// The elements of an orbit that have been reached, in the order of their discovery.
pub trait Orbit: Sized {
    fn size(&self) -> usize;

    /// Has `expand` reach the images of each element in turn, but of no more than `most`. False if `expand` gives
    /// up, as it does on meeting a smaller element.
    #[inline(always)]
    fn walk(&mut self, most: usize, mut expand: impl FnMut(&mut Self, usize) -> bool) -> bool {
        let mut done = 0;
        while done < self.size().min(most) {
            if !expand(self, done) {
                return false;
            }
            done += 1;
        }
        true
    }
}

/// Orbits on the numbers below some bound. It remembers all that were walked since [`Numbers::forget`].
#[derive(Default)]
pub struct Numbers {
    /// The numbers reached hold `stamp`.
    seen: Vec<u16>,
    stamp: u16,
    /// The last orbit, in its first `size` entries.
    queue: Vec<u32>,
    size: usize,
}

impl Orbit for Numbers {
    #[inline(always)]
    fn size(&self) -> usize {
        self.size
    }
}

impl Numbers {
    /// Prepares for another group, on the numbers below `bound`.
    #[inline(always)]
    pub fn forget(&mut self, bound: usize) {
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 || self.seen.len() < bound {
            let bound = bound.max(self.seen.len());
            (self.seen, self.queue, self.stamp) = (vec![0; bound], vec![0; bound + 1], 1);
        }
    }

    #[inline(always)]
    pub fn is_seen(&self, x: u32) -> bool {
        self.seen[x as usize] == self.stamp
    }

    /// Begins the orbit of `x`, which is not seen.
    #[inline(always)]
    pub fn start(&mut self, x: u32) {
        debug_assert!(!self.is_seen(x), "orbits are disjoint");
        self.size = 0;
        self.reach(x);
    }

    #[inline(always)]
    pub fn reach(&mut self, x: u32) {
        self.queue[self.size] = x;
        self.size += usize::from(std::mem::replace(&mut self.seen[x as usize], self.stamp) != self.stamp);
    }

    #[inline(always)]
    pub fn elements(&self) -> &[u32] {
        &self.queue[..self.size]
    }
}

/// One orbit on lists of one length.
pub struct Lists<T> {
    /// One list after another, and then the draft.
    entries: Vec<T>,
    length: usize,
    size: usize,
    /// The numbers of all lists but the first.
    index: HashTable<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { entries: Vec::new(), length: 0, size: 0, index: HashTable::new() }
    }
}

impl<T> Orbit for Lists<T> {
    #[inline(always)]
    fn size(&self) -> usize {
        self.size
    }
}

impl<T: Copy + Eq> Lists<T> {
    #[inline(always)]
    pub fn start(&mut self, first: &[T]) {
        (self.length, self.size) = (first.len(), 1);
        self.entries.clear();
        self.entries.extend_from_slice(first);
        if !self.index.is_empty() {
            self.index.clear();
            self.index.shrink_to(256, |_| 0);
        }
    }

    #[inline(always)]
    pub fn element(&self, at: usize) -> &[T] {
        &self.entries[at * self.length..][..self.length]
    }

    /// The lists so far, one after another, and room to write an image. Unless the lists are empty, the room has a
    /// spare entry at its end.
    #[inline(always)]
    pub fn draft(&mut self) -> (&[T], &mut [T]) {
        let start = self.size * self.length;
        if self.length > 0 && self.entries.len() <= start + self.length {
            self.entries.resize(start + self.length + 1, self.entries[0]);
        }
        let (known, room) = self.entries.split_at_mut(start);
        (known, room)
    }

    /// Adds the draft, which differs from the first list, unless it is known.
    #[inline(always)]
    pub fn reach(&mut self, hash: impl Fn(&[T]) -> u64) {
        let list = |&number: &u32| &self.entries[number as usize * self.length..][..self.length];
        let (new, hash) = (self.size as u32, |number: &u32| hash(list(number)));
        debug_assert!(list(&0) != list(&new), "the first list is not in the index");
        if let Entry::Vacant(place) = self.index.entry(hash(&new), |old| list(old) == list(&new), hash) {
            place.insert(new);
            self.size += 1;
        }
    }
}

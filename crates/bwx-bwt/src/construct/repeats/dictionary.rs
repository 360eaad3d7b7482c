//! Distinct phrases, numbered in the order in which they came.

use std::ops::Range;

use bwx_core::{Buffer, prefetch};

/// Stands for a phrase that the dictionary does not have.
pub(super) const MISSING: u32 = u32::MAX - 1;

/// Lists, stored end to end.
pub(super) struct Lists<T> {
    pub items: Vec<T>,
    /// Where each list starts, and then where the last one ends.
    pub bounds: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { items: Vec::new(), bounds: vec![0] }
    }
}

impl<T: Copy> Lists<T> {
    pub(super) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline(always)]
    pub(super) fn range(&self, number: usize) -> Range<usize> {
        self.bounds[number]..self.bounds[number + 1]
    }

    #[inline(always)]
    pub(super) fn get(&self, number: usize) -> &[T] {
        &self.items[self.range(number)]
    }

    /// Makes a list of the items that have been added since the last one.
    #[inline(always)]
    pub(super) fn close(&mut self) {
        self.bounds.push(self.items.len());
    }

    pub(super) fn push(&mut self, list: &[T]) {
        self.items.extend_from_slice(list);
        self.close();
    }
}

/// A set of phrases. Many threads may look phrases up, and one then adds those that were missing.
pub(super) struct Dictionary<T> {
    pub phrases: Lists<T>,
    /// Open addressing. A slot holds a hash above a phrase's number plus 1, or else 0.
    slots: Buffer<u64>,
}

impl<T> Default for Dictionary<T> {
    fn default() -> Self {
        Dictionary { phrases: Lists::default(), slots: Buffer::zeroed(1 << 8) }
    }
}

#[inline(always)]
pub(super) fn hash<T: Copy + Into<u64>>(phrase: &[T]) -> u64 {
    phrase.iter().fold(0x243f_6a88_85a3_08d3, |hash, &item| {
        let product = u128::from(hash ^ item.into()) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64).wrapping_add(hash)
    })
}

impl<T: Copy + Eq + Into<u64>> Dictionary<T> {
    pub(super) fn len(&self) -> usize {
        self.phrases.len()
    }

    pub(super) fn into_phrases(self) -> Lists<T> {
        self.phrases
    }

    /// The number of each of `count` consecutive phrases of a text, or [`MISSING`].
    ///
    /// Phrases that followed each other when they were new mostly still do. So only a few are looked
    /// up at first, and the numbers after theirs are tried for the others.
    #[inline(always)]
    pub(super) fn find_each<'a>(&self, count: usize, phrase: impl Fn(usize) -> &'a [T]) -> Vec<u32>
    where
        T: 'a,
    {
        const SPACING: usize = 8;
        let anchors = self.look_up(count.div_ceil(SPACING), |index| phrase(index * SPACING));
        let (mut found, mut unfound) = (vec![MISSING; count], Vec::new());
        for (group, numbers) in found.chunks_mut(SPACING).enumerate() {
            let ahead = anchors.get(group + 2).and_then(|&n| self.phrases.bounds.get(n as usize));
            ahead
                .and_then(|&start| self.phrases.items.get(start + 16))
                .into_iter()
                .for_each(prefetch);
            let next_anchor = anchors.get(group + 1).copied().unwrap_or(MISSING);
            let firsts = [anchors[group] as usize, (next_anchor as usize).wrapping_sub(SPACING)];
            numbers[0] = anchors[group];
            for (offset, number) in numbers.iter_mut().enumerate().skip(1) {
                let (index, [first, second]) =
                    (group * SPACING + offset, firsts.map(|n| n.wrapping_add(offset)));
                if first < self.len() && self.is_at(first as u32, phrase(index)) {
                    *number = first as u32;
                } else if second < self.len() && self.is_at(second as u32, phrase(index)) {
                    *number = second as u32;
                } else {
                    unfound.push(index);
                }
            }
        }
        let numbers = self.look_up(unfound.len(), |index| phrase(unfound[index]));
        unfound.into_iter().zip(numbers).for_each(|(index, number)| found[index] = number);
        found
    }

    /// A look-up reads three places in memory, one after another, so all phrases take each step
    /// together.
    #[inline(always)]
    fn look_up<'a>(&self, count: usize, phrase: impl Fn(usize) -> &'a [T]) -> Vec<u32>
    where
        T: 'a,
    {
        let mut found = vec![0; count];
        for (index, tag) in found.iter_mut().enumerate() {
            *tag = (hash(phrase(index)) >> 32) as u32;
            prefetch(&self.slots[self.home(*tag)]);
        }
        for tag in &mut found {
            *tag = self.probe(*tag, |_| true).unwrap_or(MISSING);
            self.phrases.bounds.get(*tag as usize).into_iter().for_each(prefetch);
        }
        for &start in found.iter().filter_map(|&number| self.phrases.bounds.get(number as usize)) {
            self.phrases.items.get(start).into_iter().for_each(prefetch);
        }
        for (index, number) in found.iter_mut().enumerate() {
            // If another phrase with this hash came first, `add` will find the right one.
            if *number != MISSING && !self.is_at(*number, phrase(index)) {
                *number = MISSING;
            }
        }
        found
    }

    /// The phrase's number, which is the next one if the phrase is new.
    pub(super) fn add(&mut self, phrase: &[T]) -> u32 {
        let tag = (hash(phrase) >> 32) as u32;
        self.probe(tag, |number| self.is_at(number, phrase)).unwrap_or_else(|free| {
            self.phrases.push(phrase);
            self.slots[free] = u64::from(tag) << 32 | self.len() as u64;
            if self.len() > self.slots.len() / 2 {
                self.grow();
            }
            self.len() as u32 - 1
        })
    }

    #[inline(always)]
    fn is_at(&self, number: u32, phrase: &[T]) -> bool {
        let known = self.phrases.get(number as usize);
        known.len() == phrase.len() && known.iter().zip(phrase).all(|(a, b)| a == b)
    }

    #[inline(always)]
    fn home(&self, tag: u32) -> usize {
        (tag as usize * self.slots.len()) >> 32
    }

    /// The first phrase with this tag that is wanted, or else the free slot where it would go.
    #[inline(always)]
    fn probe(&self, tag: u32, is_wanted: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut at = self.home(tag);
        loop {
            match self.slots[at] {
                0 => return Err(at),
                slot if (slot >> 32) as u32 == tag && is_wanted(slot as u32 - 1) => {
                    return Ok(slot as u32 - 1);
                }
                _ => at = (at + 1) & (self.slots.len() - 1),
            }
        }
    }

    fn grow(&mut self) {
        let doubled = Buffer::zeroed(2 * self.slots.len());
        for &slot in std::mem::replace(&mut self.slots, doubled).iter().filter(|&&slot| slot != 0) {
            if let Err(free) = self.probe((slot >> 32) as u32, |_| false) {
                self.slots[free] = slot;
            }
        }
    }
}

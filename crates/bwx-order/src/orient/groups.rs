//! From links between strings to a strand for each.
//!
//! In each round, groups join the group to which they have their heaviest link, and the links between
//! the new groups are summed. Large groups are thus joined by all the evidence between them, in which
//! an inverted repeat or a chimeric read is outvoted.
//!
//! Small groups have little evidence, so a link waits until it is *sure*: heavier than the lesser
//! part of a chimeric string at either end could make it. The bar is lowered only if most groups would wait.

use std::hint::select_unpredictable;

use bwx_core::internal::checkpoint;
use rayon::prelude::*;

/// What [`choose_flips`] needs beside its arguments.
pub(super) const BYTES_A_STRING: usize = 16;
/// The links between two checkpoints.
const STEP_LINKS: usize = 1 << 18;
/// The links of a round are kept for refining if there are no more than this.
const MOST_KEPT_LINKS: usize = 1 << 17;
const REFINING_SWEEPS: usize = 8;
const NONE: u32 = u32::MAX;

/// Evidence that two strings, or two groups, are on the same strand.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The later one, and the earlier.
    pub(super) ends: [u32; 2],
    /// Negative for opposite strands.
    weight: i32,
}

impl Link {
    #[inline(always)]
    pub(super) fn new(one: u32, other: u32, weight: i32) -> Self {
        Self { ends: [one.max(other), one.min(other)], weight }
    }

    #[inline(always)]
    pub(super) fn key(&self) -> u64 {
        u64::from(self.ends[0]) << 32 | u64::from(self.ends[1])
    }

    #[inline(always)]
    pub(super) fn strength(&self) -> u32 {
        self.weight.unsigned_abs()
    }

    #[inline(always)]
    pub(super) fn add(&mut self, other: &Link) {
        self.weight = self.weight.saturating_add(other.weight);
    }
}

/// Sums the links that have the same ends, and drops those that cancel out.
pub(super) fn sum_sorted(links: &mut Vec<Link>) {
    links.dedup_by(|next, kept| {
        next.ends == kept.ends && {
            kept.add(next);
            true
        }
    });
    links.retain(|link| link.weight != 0);
}

/// A group's heaviest link. It has no weight if there is none.
#[derive(Clone, Copy, Default)]
struct Choice {
    host: u32,
    weight: i32,
}

/// Where the groups of one round go.
struct Round {
    /// For each, its group in the next round; `NONE` if it has no link, and so is complete.
    next: Vec<u32>,
    /// For each, whether it is flipped on the way.
    flips: Vec<bool>,
    /// The groups of the next round.
    count: u32,
}

/// For each string, whether to flip it. `masses` has the weight of each string's samples, and `links`
/// each pair of ends once.
pub(super) fn choose_flips(mut masses: Vec<u32>, mut links: Vec<Link>) -> Vec<bool> {
    let mut rounds = Vec::new();
    while !masses.is_empty() {
        let mut choices = heaviest_links(masses.len(), &links);
        // A group can be linked to one string twice over: by those before it, and by those after.
        postpone_doubtful(&mut choices, &masses, if rounds.is_empty() { 2 } else { 1 });
        let round = Round::joining(choices);
        let kept = if links.len() <= MOST_KEPT_LINKS { links.clone() } else { Vec::new() };
        masses = round.largest(masses);
        round.move_links(&mut links);
        rounds.push((round, kept));
    }

    // For each group, the complete group that it ends in.
    let (mut flips, mut wholes, mut whole_count) = (Vec::<bool>::new(), Vec::new(), 0);
    while let Some((mut round, kept)) = rounds.pop() {
        checkpoint();
        for (next, flip) in round.next.iter_mut().zip(&mut round.flips) {
            if *next == NONE {
                *next = whole_count;
                whole_count += 1;
            } else {
                *flip ^= flips[*next as usize];
                *next = wholes[*next as usize];
            }
        }
        (flips, wholes) = (round.flips, round.next);
        refine(&mut flips, &kept);
    }
    follow_majorities(&mut flips, &wholes, whole_count as usize);
    flips
}

/// Flips each group whose links mostly disagree with it, now that its neighbours are settled.
fn refine(flips: &mut [bool], links: &[Link]) {
    for _ in 0..REFINING_SWEEPS.min(links.len()) {
        let ends = |link: &Link| link.ends.map(|end| end as usize);
        let mut gains = vec![0i64; flips.len()];
        for link in links {
            let [one, other] = ends(link);
            let gain = i64::from(link.weight) * if flips[one] == flips[other] { -1 } else { 1 };
            gains[one] += gain;
            gains[other] += gain;
        }
        // Of two neighbours only one may move, or neither might gain.
        let mut moves: Vec<bool> = gains.iter().map(|&gain| gain > 0).collect();
        for [one, other] in links.iter().map(ends) {
            moves[if gains[one] < gains[other] { one } else { other }] = false;
        }
        if !moves.contains(&true) {
            return;
        }
        flips.iter_mut().zip(moves).for_each(|(flip, moves)| *flip ^= moves);
    }
}

/// Turns each complete group so that most of its strings are as given, or if tied its first.
fn follow_majorities(flips: &mut [bool], wholes: &[u32], whole_count: usize) {
    let mut leads = vec![0i64; whole_count];
    for (&flip, &whole) in flips.iter().zip(wholes) {
        let lead = &mut leads[whole as usize];
        let votes = if *lead == 0 { 3 } else { 2 };
        *lead += if flip { -votes } else { votes };
    }
    flips.iter_mut().zip(wholes).for_each(|(flip, &whole)| *flip ^= leads[whole as usize] < 0);
}

/// Of equal links the first wins, at both its ends, so choices form no circle of more than two.
fn heaviest_links(groups: usize, links: &[Link]) -> Vec<Choice> {
    let mut choices = vec![Choice::default(); groups];
    for links in links.chunks(STEP_LINKS) {
        checkpoint();
        for &Link { ends: [later, earlier], weight } in links {
            for (group, host) in [(later, earlier), (earlier, later)] {
                let choice = &mut choices[group as usize];
                let is_heavier = weight.unsigned_abs() > choice.weight.unsigned_abs();
                *choice = select_unpredictable(is_heavier, Choice { host, weight }, *choice);
            }
        }
    }
    choices
}

/// Makes a group its own host unless its link, taken `times` times, outweighs the masses at both
/// ends. `times` doubles until half the linked groups pass.
fn postpone_doubtful(choices: &mut [Choice], masses: &[u32], times: u64) {
    let doublings = |(choice, &mass): (&Choice, &u32)| {
        let strength = times * u64::from(choice.weight.unsigned_abs());
        let shortfall = u64::from(mass.max(masses[choice.host as usize])).checked_div(strength)?;
        Some((u64::BITS - shortfall.leading_zeros()) as u8)
    };
    let needed: Vec<Option<u8>> = choices.par_iter().zip(masses).map(doublings).collect();
    let mut counts = [0usize; 33];
    needed.iter().flatten().for_each(|&doublings| counts[usize::from(doublings)] += 1);
    let enough = counts.iter().sum::<usize>().div_ceil(2);
    let is_enough = |most: &u8| counts[..=usize::from(*most)].iter().sum::<usize>() >= enough;
    let most = (0..=32).find(is_enough);
    for (group, (choice, needed)) in choices.iter_mut().zip(needed).enumerate() {
        if needed > most {
            choice.host = group as u32;
        }
    }
}

impl Round {
    fn joining(choices: Vec<Choice>) -> Self {
        let groups = choices.len();
        let mut round = Round { next: vec![NONE; groups], flips: vec![false; groups], count: 0 };
        let mut guests = Vec::new();
        for first in (0..groups).filter(|&group| choices[group].weight != 0) {
            if first % STEP_LINKS == 0 {
                checkpoint();
            }
            let mut group = first;
            while round.next[group] == NONE {
                let host = choices[group].host as usize;
                if host == group || guests.last() == Some(&host) {
                    round.next[group] = round.count;
                    round.count += 1;
                } else {
                    guests.push(std::mem::replace(&mut group, host));
                }
            }
            while let Some(guest) = guests.pop() {
                round.next[guest] = round.next[group];
                round.flips[guest] = round.flips[group] ^ (choices[guest].weight < 0);
                group = guest;
            }
        }
        round
    }

    /// For each group of the next round, the largest mass among its parts.
    fn largest(&self, masses: Vec<u32>) -> Vec<u32> {
        let mut largest = vec![0; self.count as usize];
        for (&next, mass) in self.next.iter().zip(masses).filter(|(next, _)| **next != NONE) {
            largest[next as usize] = mass.max(largest[next as usize]);
        }
        largest
    }

    /// Makes the links those between the groups of the next round.
    fn move_links(&self, links: &mut Vec<Link>) {
        links.par_chunks_mut(STEP_LINKS).for_each(|links| {
            checkpoint();
            for link in links {
                let [one, other] = link.ends.map(|end| end as usize);
                let sign = if self.flips[one] == self.flips[other] { 1 } else { -1 };
                let weight = link.weight.saturating_mul(sign);
                *link = Link::new(self.next[one], self.next[other], weight);
            }
        });
        links.retain(|link| link.ends[0] != link.ends[1]);
        sort(links);
        sum_sorted(links);
        links.shrink_to_fit();
    }
}

/// Sorts in place, on all threads, in steps that can be cancelled.
fn sort(links: &mut [Link]) {
    checkpoint();
    if links.len() <= STEP_LINKS {
        return links.sort_unstable_by_key(Link::key);
    }
    let (low, _, high) = links.select_nth_unstable_by_key(links.len() / 2, Link::key);
    rayon::join(|| sort(low), || sort(high));
}

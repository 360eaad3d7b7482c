//! From a BWT to the labelled parentheses of the failure tree.
//!
//! The intervals of the BWT are the states, and their order is a preorder of the failure tree. The
//! subtree of a state runs to the first later row whose LCP is less than the state's LRS: the end
//! of the rows that start with its string. LF finds that row for every state, so neither table is
//! ever stored. [`walk`] does this, and [`tour`] then writes the parentheses in one pass.

mod tour;
mod walk;

use bwx_core::{Permutation, Rank, Symbol, SymbolVec};

use crate::error::{Error, Result};
use crate::outputs::{Accepting, AcceptingStates};
use crate::sets::ParenSet;
use walk::WholeString;

pub(crate) fn check_symbol_count(symbols: usize) -> Result<()> {
    u32::try_from(symbols).map(drop).map_err(|_| Error::TooLarge)
}

/// The number of parentheses, those of each letter, and the accepting states.
pub(crate) type Parts = (usize, Vec<(Symbol, ParenSet)>, AcceptingStates);

pub(crate) fn parts_of(bwt: &SymbolVec, numbers: Option<&Permutation>) -> Result<Parts> {
    check_symbol_count(bwt.len())?;
    let strings = bwt.count(Symbol::TERMINATOR);
    let numbers = numbers.map(Permutation::as_slice);
    if let Some(numbers) = numbers.map(<[u32]>::len).filter(|&numbers| numbers != strings) {
        return Err(Error::WrongNumbering { numbers, strings });
    }
    let walked = walk::walk(bwt, numbers)?;
    let parens = 2 * walked.states.max(1);
    u32::try_from(parens).map_err(|_| Error::TooLarge)?;
    let tour = tour::tour(bwt, &walked, parens);
    Ok((parens, tour.labelled, accepting_states(&walked.strings, &tour.accepting)))
}

/// Pairs up the parentheses of the accepting states, and gives each its strings.
fn accepting_states(strings: &[WholeString], parens: &[(u32, bool)]) -> AcceptingStates {
    let mut patterns: Vec<u32> = strings.iter().map(|string| string.number).collect();
    let mut states: Vec<Accepting> = Vec::with_capacity(parens.len() / 2);
    let mut groups = strings.chunk_by(WholeString::is_copy_of);
    let (mut around, mut done) = (Vec::new(), 0);
    for &(paren, opens) in parens {
        if opens && let Some(copies) = groups.next() {
            patterns[done..done + copies.len()].sort_unstable();
            done += copies.len();
            around.push(states.len());
            let (len, copies) = (copies[0].len, copies.len() as u32);
            states.push(Accepting { open: paren, close: paren, len, copies });
        } else if let Some(state) = around.pop() {
            states[state].close = paren;
        }
    }
    AcceptingStates { states, patterns }
}

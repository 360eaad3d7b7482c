//! Changing the order of the strings in an index.

use bwx_core::Permutation;
use bwx_io::container::Order;
use bwx_order::Arrangement;
use bwx_order::concat::concat_order_of_ranks;

use crate::memory::expect_room;
use crate::{Error, Index, Result};

impl Index {
    /// Puts the strings in an order that gives the fewest runs: [`arrange`](Self::arrange) with
    /// [`Order::Optimal`].
    pub fn optimize(&mut self) -> Result<()> {
        self.arrange(Order::Optimal)
    }

    /// Puts the strings in another order, in place. Numbers and names stay with their records.
    ///
    /// Only suffixes that several strings share are visited, on all threads, in about 40 bytes a
    /// string. `Lex` and `Concat` add one LF step a symbol.
    ///
    /// ```
    /// # use bwx::{Alphabet, Builder, Order, Strings};
    /// let strings = Strings::from_letters(Alphabet::Bytes, ["abaa", "abba", "baba", "bbaa"])?;
    /// let mut index = Builder::new().order(Order::Input).build(strings)?;
    /// index.arrange(Order::Optimal)?;
    /// assert_eq!((index.input_run_count(), index.run_count()), (Some(11), 9));
    /// # Ok::<(), bwx::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For `Unknown`; for `Input` and `Concat` if the input order was forgotten; and if the work
    /// would not fit in memory. The index then keeps its order.
    pub fn arrange(&mut self, order: Order) -> Result<()> {
        expect_room("ordering the strings", 12 * self.catalog.strings)?;
        match order {
            Order::Optimal => self.arrange_by_walk(Arrangement::Optimal, order),
            Order::Colex => self.arrange_by_walk(Arrangement::Colex, order),
            Order::Rclo => self.arrange_by_walk(Arrangement::Rclo, order),
            Order::Input if self.catalog.order == order => Ok(()),
            Order::Input => self.permute(self.input_places()?, order),
            Order::Lex => self.permute(self.lex_places()?, order),
            Order::Concat => {
                let places = self.input_places()?;
                let ranks = bwx_order::lex_ranks(&self.bwt)?;
                let by_number = places.as_slice().iter().map(|&place| ranks[place as usize]);
                let numbers = concat_order_of_ranks(&by_number.collect::<Vec<_>>())?;
                self.permute(numbers.after(&places)?, order)
            }
            _ => Err(unreachable_order(order)),
        }
    }

    /// Moves the string at place `moves[i]` to place `i`, which puts them all in `order`.
    pub(crate) fn permute(&mut self, moves: Permutation, order: Order) -> Result<()> {
        self.prepare_to_move();
        bwx_order::permute(&mut self.bwt, &moves)?;
        self.catalog.follow(moves, order)
    }

    fn arrange_by_walk(&mut self, arrangement: Arrangement, order: Order) -> Result<()> {
        self.prepare_to_move();
        let moves = bwx_order::arrange(&mut self.bwt, arrangement)?;
        self.catalog.follow(moves, order)
    }

    fn prepare_to_move(&mut self) {
        self.set_sample_rate(self.sample_rate());
        if self.catalog.order == Order::Input {
            self.input_runs = Some(self.run_count());
        }
    }

    /// The places of the strings, by input number.
    fn input_places(&self) -> Result<Permutation> {
        Ok(Permutation::new(self.catalog.input_numbers()?.collect())?.inverse())
    }

    /// The places of the strings, in lexicographic order.
    fn lex_places(&self) -> Result<Permutation> {
        let ranks = bwx_order::lex_ranks(&self.bwt)?;
        let mut places = Permutation::identity(ranks.len() as u32).into_vec();
        let key = |place: usize| (ranks[place], self.catalog.tie_breaker(place));
        places.sort_unstable_by_key(|&place| key(place as usize));
        Ok(Permutation::new(places)?)
    }
}

pub(crate) fn unreachable_order(order: Order) -> Error {
    Error::refused(format!("strings cannot be put in {} order", order.name()))
}

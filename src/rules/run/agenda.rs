//! The steps that are still to run, and what woke each.

#[derive(Default)]
pub(super) struct Agenda {
    /// A bit for each step.
    pending: Vec<u64>,
    /// Phrases for a `def-phraser`; for any other form, the tokens at or near which it may start.
    pub(super) candidates: Vec<Vec<u32>>,
    /// The first step that has not run.
    pub(super) next: usize,
}

impl Agenda {
    /// Turns to a new document, with a program of this many `steps`.
    pub(super) fn restart(&mut self, steps: usize) {
        self.pending.resize(steps.div_ceil(64), 0);
        self.candidates.resize(steps, Vec::new());
        while let Some(left_over) = self.pop_before(steps) {
            self.candidates[left_over].clear();
        }
        self.next = 0;
    }

    #[inline]
    pub(super) fn wake(&mut self, step: usize, candidate: usize) {
        if step >= self.next && self.candidates[step].last() != Some(&(candidate as u32)) {
            self.candidates[step].push(candidate as u32);
            self.pending[step / 64] |= 1 << (step % 64);
        }
    }

    pub(super) fn pop_before(&mut self, end: usize) -> Option<usize> {
        let (word, bits) =
            self.pending.iter().enumerate().skip(self.next / 64).find(|(_, bits)| **bits != 0)?;
        let step = Some(64 * word + bits.trailing_zeros() as usize).filter(|&step| step < end)?;
        self.pending[word] &= !(1 << (step % 64));
        self.next = step + 1;
        Some(step)
    }
}

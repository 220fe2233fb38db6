//! Tokens, and stretches of them.

use std::ops::Range;

/// A run of tokens, by their indices in the document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The span of one token.
    pub(crate) fn at(token: usize) -> Self {
        Self::new(token, token + 1)
    }

    pub(crate) fn covering(tokens: &[Token], range: &Range<usize>) -> Option<Self> {
        let start = tokens.partition_point(|token| token.end() <= range.start);
        let end = tokens.partition_point(|token| token.start() < range.end);
        (start < end).then_some(Self::new(start, end))
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub(crate) fn len(self) -> usize {
        self.end - self.start
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    /// The shortest span that contains both.
    pub(crate) fn union(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }
}

/// A word, a number, a punctuation mark, or one character of an unspaced script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    start: u32,
    end: u32,
    flags: u16,
}

impl Token {
    /// White space comes before it.
    pub(super) const SPACED: u16 = 1;
    pub(super) const STARTS_SENTENCE: u16 = 1 << 1;
    /// The sentence break before it is no guess: a blank line, or one that a corpus gave.
    pub(super) const AFTER_CERTAIN_BREAK: u16 = 1 << 2;
    /// It lies in the same token of a corpus as the token before it.
    pub(super) const GLUED: u16 = 1 << 3;
    pub(super) const STARTS_LINE: u16 = 1 << 4;
    pub(super) const AFTER_TAB: u16 = 1 << 5;
    /// A mark such as `.` or `?`, or an abbreviation that a sentence often ends with.
    pub(super) const TERMINAL: u16 = 1 << 6;
    /// An abbreviation that ends a sentence only before a known opener.
    pub(super) const ABBREVIATION: u16 = 1 << 7;
    /// The same as `GLUED`, but never taken back: it says only where the corpus had its words.
    pub(super) const INSIDE_WORD: u16 = 1 << 9;
    const IN_HEADLINE: u16 = 1 << 8;

    /// The most bytes in a document, so that offsets fit in 32 bits.
    pub(crate) const MAX_TEXT_BYTES: usize = u32::MAX as usize;

    pub(super) fn new(range: Range<usize>, flags: u16) -> Self {
        Self { start: range.start as u32, end: range.end as u32, flags }
    }

    pub(super) fn has(self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    pub(super) fn set(&mut self, flags: u16) {
        self.flags |= flags;
    }

    pub(super) fn extend_to(&mut self, end: usize) {
        self.end = end as u32;
    }

    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        self.end as usize
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    pub(crate) fn is_spaced(self) -> bool {
        self.has(Self::SPACED)
    }

    pub(crate) fn starts_sentence(self) -> bool {
        self.has(Self::STARTS_SENTENCE)
    }

    pub(crate) fn starts_line(self) -> bool {
        self.has(Self::STARTS_LINE)
    }

    /// Whether a tab parts it from the token before it on its line, as cells are parted.
    pub(crate) fn starts_cell(self) -> bool {
        self.has(Self::AFTER_TAB) && !self.starts_line()
    }

    pub(crate) fn follows_certain_break(self) -> bool {
        self.has(Self::AFTER_CERTAIN_BREAK)
    }

    /// Whether no phrase may start at this token, or end just before it.
    pub(crate) fn is_glued(self) -> bool {
        self.has(Self::GLUED)
    }

    pub(crate) fn is_inside_word(self) -> bool {
        self.has(Self::INSIDE_WORD)
    }

    pub(crate) fn unglue(&mut self) {
        self.flags &= !Self::GLUED;
    }

    /// Whether its sentence has no lower-case word.
    pub(crate) fn in_headline(self) -> bool {
        self.has(Self::IN_HEADLINE)
    }

    pub(crate) fn mark_headline(&mut self) {
        self.set(Self::IN_HEADLINE);
    }
}

/// The tokens of one document, and its sentences.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tokens {
    pub(crate) list: Vec<Token>,
    pub(crate) sentences: Vec<Span>,
}

impl Tokens {
    /// No sentence is longer, which bounds the work and memory that one can take.
    pub(crate) const MAX_SENTENCE: usize = 1000;

    /// The tokens that overlap the bytes `range`, if any do.
    pub(crate) fn covering(&self, range: &Range<usize>) -> Option<Span> {
        Span::covering(&self.list, range)
    }

    /// Cuts tokens and joins sentences, so that a phrase can cover each of the sorted, disjoint
    /// byte `ranges`.
    pub(crate) fn fit(&mut self, ranges: impl Iterator<Item = Range<usize>> + Clone) {
        self.fit_but_for(ranges, |_| false);
    }

    /// The same, but the sentence break before a token stays if `stays` says so.
    pub(crate) fn fit_but_for(
        &mut self,
        ranges: impl Iterator<Item = Range<usize>> + Clone,
        stays: impl Fn(Token) -> bool,
    ) {
        let offsets: Vec<usize> =
            ranges.clone().flat_map(|range| [range.start, range.end]).collect();
        self.cut_at(&offsets);
        let spans: Vec<Span> = ranges.filter_map(|range| self.covering(&range)).collect();
        let inner = spans.into_iter().flat_map(|span| span.start + 1..span.end);
        let joins: Vec<usize> = inner.filter(|&token| !stays(self.list[token])).collect();
        self.join_sentences_within(joins.into_iter().map(|token| Span::new(token - 1, token + 1)));
    }

    /// Makes each of the sorted byte `offsets` a place where a phrase can start or end.
    /// Returns how many tokens that cut.
    pub(crate) fn cut_at(&mut self, offsets: &[usize]) -> usize {
        let whole = std::mem::take(&mut self.list);
        let mut offsets = offsets.iter().copied().peekable();
        for mut token in whole.iter().copied() {
            while let Some(offset) = offsets.next_if(|&offset| offset < token.end()) {
                if offset > token.start() {
                    self.list.push(Token::new(token.start()..offset, token.flags));
                    token = Token::new(offset..token.end(), 0);
                } else if offset == token.start() {
                    token.unglue();
                }
            }
            self.list.push(token);
        }
        self.index_sentences();
        self.list.len() - whole.len()
    }

    /// Cuts tokens at the sorted byte `offsets`, each of which lies inside one. With `is_glued`, no
    /// phrase may start or end there.
    pub(crate) fn split_at(&mut self, offsets: &[usize], is_glued: bool) {
        if offsets.is_empty() {
            return;
        }
        self.cut_at(offsets);
        for &offset in offsets.iter().filter(|_| is_glued) {
            let piece = self.list.partition_point(|token| token.start() < offset);
            self.list[piece].set(Token::GLUED | Token::INSIDE_WORD);
        }
    }

    /// Removes the guessed sentence breaks inside `spans`.
    pub(crate) fn join_sentences_within(&mut self, spans: impl Iterator<Item = Span>) {
        for span in spans {
            for token in &mut self.list[span.start + 1..span.end] {
                if !token.follows_certain_break() {
                    token.flags &= !Token::STARTS_SENTENCE;
                }
            }
        }
        self.index_sentences();
    }

    /// Lists the sentences that the tokens' flags mark, breaking up any that is too long.
    pub(super) fn index_sentences(&mut self) {
        self.sentences.clear();
        let mut start = 0;
        for index in 1..self.list.len() {
            let token = &mut self.list[index];
            if token.starts_sentence() || (index - start >= Self::MAX_SENTENCE && !token.is_glued())
            {
                token.set(Token::STARTS_SENTENCE);
                self.sentences.push(Span::new(start, index));
                start = index;
            }
        }
        if let Some(first) = self.list.first_mut() {
            first.set(Token::STARTS_SENTENCE | Token::AFTER_CERTAIN_BREAK);
            self.sentences.push(Span::new(start, self.list.len()));
        }
    }
}

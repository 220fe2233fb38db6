//! What loci, predicates and the tagger's tests mean. Both engines and the learner share this.

pub(super) mod built_in_words;
pub(super) mod lines;
mod national_id;
pub(super) mod numerals;
pub(super) mod seen;
pub(super) mod spacy_token;

use regex_syntax::hir::{Hir, Look};
use unicode_script::{Script, UnicodeScript};

use crate::lexicon::{Case, LabelId, Passage, Word, WordVectors};
use crate::rules::meaning::built_in_words::is_in_language;
use crate::rules::meaning::lines::{is_line, is_line_start};
use crate::rules::meaning::numerals::is_in_digits;
use crate::rules::meaning::spacy_token::spacy_token_end;
use crate::rules::syntax::{Locus, Predicate};
use crate::text::category::{CURRENCY_SIGNS, PUNCTUATION};
use crate::text::{Span, is_address, is_attached, is_letter};

/// What rules may ask of the taggers. The answers are costly, so they are worked out on demand.
pub(crate) trait Evidence {
    fn part_of_speech(&mut self, token: usize) -> &str;

    /// The tagger's classes, counting `NONE`; 0 if there is no tagger.
    fn classes(&self) -> usize;

    fn posterior(&mut self, token: usize, label: LabelId) -> f32;

    fn mean_posterior(&mut self, span: Span, label: LabelId) -> f32 {
        span.range().map(|token| self.posterior(token, label)).sum::<f32>() / span.len() as f32
    }

    /// The likeliest label over `span` but for `own`.
    fn runner_up(&mut self, span: Span, own: LabelId) -> Option<LabelId> {
        let others = (0..self.classes()).map(LabelId::new).filter(|&label| label != own);
        let scored = others.map(|label| (self.mean_posterior(span, label), label));
        scored
            .reduce(|best, next| if next.0 > best.0 { next } else { best })
            .map(|(_, label)| label)
    }
}

/// A token that a test looks at, and how far from it a string of several tokens may run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) token: usize,
    pub(crate) leftward: bool,
    /// With none, the sentence is the limit.
    pub(crate) within: Option<Span>,
}

impl Site {
    /// A site whose strings run to the right, within the sentence.
    pub(crate) fn open(token: usize) -> Self {
        Self { token, leftward: false, within: None }
    }

    pub(crate) fn inside(token: usize, span: Span) -> Self {
        Self { token, leftward: false, within: Some(span) }
    }

    /// The next token outward.
    pub(crate) fn next(self, passage: &Passage<'_>) -> Option<Self> {
        let (token, gap) = if self.leftward {
            (self.token.checked_sub(1)?, self.token)
        } else {
            (self.token + 1, self.token + 1)
        };
        let is_reached = match self.within {
            Some(span) => {
                span.range().contains(&token) && !passage.tokens[gap].follows_certain_break()
            }
            None => passage.continues_at(gap),
        };
        is_reached.then_some(Self { token, ..self })
    }
}

impl Locus {
    pub(crate) fn is_context(self) -> bool {
        matches!(
            self,
            Self::LeftContext1 | Self::LeftContext2 | Self::RightContext1 | Self::RightContext2
        )
    }

    pub(crate) fn is_leftward(self) -> bool {
        matches!(
            self,
            Self::LeftContext1 | Self::LeftContext2 | Self::RightWord1 | Self::RightWord2
        )
    }

    /// Where this locus lies for a phrase over `span`, if it exists. `wd-any` and `wd-span` start at the first word.
    #[inline]
    pub(crate) fn site(self, passage: &Passage<'_>, span: Span) -> Option<Site> {
        let leftward = self.is_leftward();
        let first = span.start;
        let last = span.end - 1;
        let inner = |token: usize| Site { token, leftward, within: Some(span) };
        let outer = |token: usize| Site { token, leftward, within: None }.next(passage);
        match self {
            Self::LeftWord1 | Self::AnyWord | Self::Span => Some(inner(first)),
            Self::RightWord1 => Some(inner(last)),
            Self::LeftWord2 => (first < last).then(|| inner(first + 1)),
            Self::RightWord2 => (first < last).then(|| inner(last - 1)),
            Self::LeftContext1 => outer(first),
            Self::RightContext1 => outer(last),
            Self::LeftContext2 => outer(first)?.next(passage),
            Self::RightContext2 => outer(last)?.next(passage),
        }
    }
}

/// The full stop just after a phrase, which a corpus may have split from `Inc.`
pub(in crate::rules) fn split_stop(passage: &Passage<'_>, span: Span) -> Option<Site> {
    let is_stop = passage.continues_at(span.end) && passage.word(span.end).text == ".";
    is_stop.then_some(Site {
        token: span.end,
        leftward: true,
        within: Some(Span::new(span.start, span.end + 1)),
    })
}

/// A `regex` test must match the whole word, unless it has an anchor of its own at either end.
pub(crate) fn anchored(expression: &str) -> String {
    match regex_syntax::parse(expression) {
        Ok(parsed) if !has_anchor(&parsed) => whole_match(expression),
        _ => expression.into(),
    }
}

pub(crate) fn has_anchor(expression: &Hir) -> bool {
    let looks = expression.properties().look_set();
    looks.contains(Look::Start) || looks.contains(Look::End)
}

/// `expression`, made to match only the whole of a text.
pub(in crate::rules) fn whole_match(expression: &str) -> String {
    // Printed again, it has no comment or flag that could reach past the group.
    regex_syntax::parse(expression).map_or(expression.into(), |parsed| format!("^(?:{parsed})$"))
}

/// Whether `word` is at most `distance` insertions, deletions, changes or, with `swaps`, swaps of
/// neighbours from the comparable `string`.
pub(in crate::rules) fn is_near(word: &str, string: &str, distance: u8, swaps: bool) -> bool {
    let distance = usize::from(distance);
    let edits = if swaps { strsim::osa_distance } else { strsim::levenshtein };
    word.chars().count().abs_diff(string.chars().count()) <= distance
        && edits(word, string) <= distance
}

/// What `name-like?` asks of the word at `token`. Quotes and dashes may come before a sentence's opening word.
pub(crate) fn is_name_like(passage: &Passage<'_>, vectors: &WordVectors, token: usize) -> bool {
    const MOST_MARKS: usize = 3;
    let word = passage.word(token);
    if !word.is_capitalized() {
        return false;
    }
    let marks = (0..token).rev().take(MOST_MARKS).take_while(|&before| {
        passage.word(before).case == Case::Other
            && Predicate::Punctuation.of_word(passage.word(before))
    });
    let opens_sentence = marks.chain([token]).any(|at| passage.tokens[at].starts_sentence());
    !(opens_sentence && vectors.is_ordinary(word))
}

impl Predicate {
    /// The answer, if it depends on where `span` stands and not on its words.
    pub(crate) fn of_place(self, passage: &Passage<'_>, span: Span) -> Option<bool> {
        let token = passage.tokens[span.start];
        match self {
            Self::SpacyToken => Some(spacy_token_end(passage, span.start) == Some(span.end)),
            Self::BeforeSpace => Some(passage.text[passage.bytes(span).end..].starts_with(' ')),
            Self::AfterSpace => Some(token.is_spaced()),
            Self::InLanguage => Some(is_in_language(passage.text, passage.bytes(span))),
            Self::Any => Some(true),
            Self::SentenceStart => Some(token.starts_sentence()),
            Self::LineStart => Some(is_line_start(passage, span.start)),
            Self::LineEnd => Some(is_line_start(passage, span.end)),
            Self::Line => Some(is_line(passage, span)),
            Self::Attached => Some(!token.is_spaced() && !token.starts_sentence()),
            Self::Headline => Some(token.in_headline()),
            _ => None,
        }
    }

    pub(in crate::rules) fn is_positional(self) -> bool {
        matches!(
            self,
            Self::Any
                | Self::SentenceStart
                | Self::LineStart
                | Self::LineEnd
                | Self::Line
                | Self::Attached
                | Self::Headline
                | Self::SpacyToken
                | Self::BeforeSpace
                | Self::AfterSpace
                | Self::InLanguage
        )
    }

    pub(crate) fn of_word(self, word: &Word) -> bool {
        let text = word.text.as_str();
        let characters = || text.chars().filter(|&c| !is_attached(c));
        match self {
            Self::Capitalized | Self::NameLike => word.is_capitalized(),
            Self::AllCaps => word.case == Case::Upper,
            Self::LowerCase => word.case == Case::Lower,
            Self::Caseless => word.case == Case::Caseless,
            Self::Alphabetic => text.starts_with(is_letter) && !word.has_digit,
            Self::Initial => {
                word.is_capitalized()
                    && matches!(characters().nth(1), None | Some('.'))
                    && characters().count() <= 2
            }
            Self::Number => is_in_digits(word),
            Self::NumberWord | Self::SpelledNumber | Self::Luhn | Self::Iban | Self::NationalId => {
                self.may_include(word)
            }
            Self::HasDigit => word.has_digit,
            Self::Punctuation => {
                word.case == Case::Other && characters().all(|c| c == '`' || PUNCTUATION.has(c))
            }
            Self::CurrencySign => {
                word.case == Case::Other && text.starts_with(|c: char| CURRENCY_SIGNS.has(c))
            }
            Self::Address => is_address(text),
            // The mark that lengthens a vowel belongs to no script, but is nearly always katakana's.
            Self::Script(Script::Katakana) if text == "ー" => true,
            Self::Script(script) if text.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                script == Script::Latin
            }
            Self::Script(script) if text.starts_with(|c| matches!(c, 'Ѐ'..='џ')) => {
                script == Script::Cyrillic
            }
            Self::Script(script) => characters()
                .find(|&c| is_letter(c))
                .or(characters().next())
                .is_some_and(|c| c.script() == script),
            Self::Any
            | Self::SentenceStart
            | Self::LineStart
            | Self::LineEnd
            | Self::Line
            | Self::Attached
            | Self::Headline
            | Self::SpacyToken
            | Self::AfterSpace
            | Self::InLanguage
            | Self::BeforeSpace => false,
        }
    }
}

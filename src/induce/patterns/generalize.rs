//! The slots that a column may become: first what a person would write, and then narrower ones for
//! when the text has look-alikes.

use std::rc::Rc;

use itertools::Itertools;

use super::alphabet::Alphabet;
use super::column::{Cell, Column, Form, Often};
use super::example::{Kind, is_year};
use super::families;
use super::slot::{Slot, any_of, escaped, predicate_item, repeated, repeated_item};
use crate::lexicon::Case;
use crate::rules::syntax::{Item, Predicate, Test};
use crate::text::category::CURRENCY_SIGNS;

/// The risk of any narrowing, beyond what the examples show.
const NARROWING_RISK: f32 = 0.3;
/// Fewer cells than this may start or end alike by chance.
const LEAST_FOR_AFFIX: usize = 4;
const LONGEST_LIST: usize = 24;
const ENDING_LETTERS: usize = 3;

/// A column among its neighbours.
struct Place<'a> {
    columns: &'a [Rc<Column<'a>>],
    index: usize,
    column: &'a Column<'a>,
}

/// The slots for the column at `index`. There are none if it is words that no rule may quote.
pub(super) fn slots(columns: &[Rc<Column<'_>>], index: usize) -> Vec<Slot> {
    let place = Place { columns, index, column: &columns[index] };
    let form = place.column.form();
    let mut slots = match form {
        Some(Form::Digits) => place.digits(),
        Some(Form::Number) => place.numbers(),
        Some(Form::Numeral) => vec![place.numeral()],
        Some(Form::Name) => place.names(),
        Some(Form::Characters) => place.characters(),
        Some(Form::Joined) => vec![place.joined()],
        None => Vec::new(),
    };
    let Some(list) = place.list() else { return slots };
    let seen = list.strings.iter().map(String::as_str).collect_vec();
    let family = families::complete(&seen)
        .map(|family| Slot { is_calendar: family.is_calendar, ..Slot::list(family.words) });
    // By Good and Turing, new text has as many new values as this has values that come once.
    let singles = place.singles() as f32;
    if let Some(family) = family {
        vec![family, list.with_risk(NARROWING_RISK + singles)]
    } else if form.is_some_and(|form| place.is_open(form)) {
        slots.push(list.with_risk(NARROWING_RISK + singles));
        slots
    } else {
        vec![list.with_risk(singles / 5.0)]
    }
}

fn is_numeric(column: &Column<'_>) -> bool {
    matches!(column.form(), Some(Form::Digits | Form::Number | Form::Numeral))
}

/// Whether it holds what may stand after a quantity, even with no space.
fn is_measure(column: &Column<'_>) -> bool {
    column.texts().any(|text| text.contains(char::is_lowercase))
        || column.atoms().all(|atom| atom.kind == Kind::Unspaced || atom.case == Case::Caseless)
        || column.texts().all(|text| text.starts_with(['%', '°', '×', '"', '″']))
        || is_currency(column)
}

fn is_currency(column: &Column<'_>) -> bool {
    column.texts().all(|text| text.ends_with(|c| CURRENCY_SIGNS.has(c)))
}

fn range(lengths: &[usize]) -> (usize, usize) {
    lengths.iter().copied().minmax().into_option().unwrap_or_default()
}

/// The range of `lengths`, with one more at an end that few of them reach.
fn widened(lengths: &[usize]) -> (usize, usize) {
    let (least, most) = range(lengths);
    if least == most {
        return (least, most);
    }
    let is_rare = |end: usize| {
        let count = lengths.iter().filter(|&&length| length == end).count();
        usize::from(count == 1 || 5 * count <= lengths.len())
    };
    ((least - is_rare(least)).max(1), most + is_rare(most))
}

impl<'a> Place<'a> {
    fn before(&self) -> Option<&Column<'a>> {
        Some(&self.columns[self.index.checked_sub(1)?])
    }

    fn after(&self) -> Option<&Column<'a>> {
        Some(self.columns.get(self.index + 1)?)
    }

    fn lengths(&self) -> Vec<usize> {
        self.column.cells.iter().map(|cell| cell.length()).collect()
    }

    fn singles(&self) -> usize {
        self.column.values().iter().filter(|(count, _)| *count == 1).count()
    }

    fn may_quote(&self) -> bool {
        self.column.cells.iter().all(|cell| cell.example.may_quote)
            || self.column.atoms().all(|atom| atom.kind == Kind::Mark)
    }

    fn list(&self) -> Option<Slot> {
        let values = self.column.values();
        let strings = values.iter().map(|&(_, text)| text.to_owned());
        (self.may_quote() && values.len() <= LONGEST_LIST).then(|| Slot::list(strings.collect()))
    }

    /// Whether new text is likely to have other values here, so that a list would not do.
    fn is_open(&self, form: Form) -> bool {
        let cells = self.column.cells.len();
        let distinct = self.column.values().len();
        let singles = self.singles();
        let is_mostly_new = cells >= 4 && 2 * singles > cells;
        let has = |case: Case| self.column.atoms().any(|atom| atom.case == case);
        let is_one_letter = range(&self.lengths()).1 == 1;
        if matches!(form, Form::Digits | Form::Number | Form::Joined) {
            true
        } else if distinct == 1 && cells > 1 {
            false
        } else if form == Form::Numeral || Alphabet::of(self.column.texts()).has_digits {
            true
        } else if self.is_unit() {
            is_mostly_new && !has(Case::Lower) && !has(Case::Caseless)
        } else if has(Case::Lower) {
            let is_in_code = self.before().is_some_and(|_| self.column.spacing() == Often::Never);
            is_mostly_new || (is_in_code && singles > 0 && cells > 1)
        } else if has(Case::Caseless) {
            cells > 1 && 4 * singles > cells
        } else {
            singles > 0 || distinct > if is_one_letter { 2 } else { 4 }
        }
    }

    /// Whether it is the words that follow the last number, as units do.
    fn is_unit(&self) -> bool {
        let follows_number = self.before().is_some_and(is_numeric);
        let is_last = !self.columns[self.index..].iter().any(|column| is_numeric(column));
        let (_, longest) = range(&self.lengths());
        let is_name = self.column.atoms().all(|atom| atom.case == Case::Title) && longest > 3;
        let is_capitals = self.column.atoms().all(|atom| atom.case == Case::Upper);
        let is_in_code = is_capitals && (longest == 1 || self.index > 1);
        let is_long_unspaced = self.column.cells.iter().any(|cell| cell.atoms().len() > 4);
        let is_followed = self.after().is_some_and(|after| {
            after.atoms().all(|atom| atom.kind != Kind::Mark) && !after.is_optional()
        });
        follows_number && is_last && !(is_name || is_in_code || is_long_unspaced || is_followed)
    }

    fn has_leading_zero(&self) -> bool {
        self.column.texts().any(|text| text.len() > 1 && text.starts_with('0'))
    }

    /// Whether its digits count something, so that any number may stand there.
    fn is_quantity(&self) -> bool {
        let follows_measure = self.before().is_some_and(is_measure);
        let is_free_before = self.before().is_none_or(|before| {
            self.column.spacing() != Often::Never || before.is_optional() || follows_measure
        });
        let has_measure = self.after().is_some_and(is_measure);
        let is_free_after = self.after().is_none_or(|after| {
            after.spacing() != Often::Never || after.is_optional() || has_measure
        });
        let (least, most) = range(&self.lengths());
        let is_amount = self.before().is_some_and(is_currency) || has_measure;
        is_free_before
            && is_free_after
            && self.columns.len() > 1
            && !self.has_leading_zero()
            && (least < most || is_amount || follows_measure)
            && (least <= 3 || (is_amount && self.columns.len() <= 3))
    }

    /// In `10.0.12.7`, each run of digits may be as long as any other. This gives their most digits.
    fn longest_dotted_run(&self) -> Option<usize> {
        let is_stop = |column: &Column<'_>| column.texts().all(|text| text == ".");
        let is_dotted = self.before().is_some_and(is_stop) || self.after().is_some_and(is_stop);
        let runs = self.columns.iter().filter(|column| column.form() == Some(Form::Digits));
        let lengths = runs.clone().flat_map(|run| &run.cells).map(|cell| cell.length());
        let (least, most) = range(&lengths.collect_vec());
        let is_counted = !self.has_leading_zero() && most <= 3 && (least < most || most == 1);
        (is_dotted && is_counted && runs.count() >= 3).then_some(most.max(2))
    }

    fn digits(&self) -> Vec<Slot> {
        if self.column.texts().all(is_year) {
            return vec![Slot::of(r"(19|20)\d\d".into())];
        }
        let mut slots = Vec::new();
        if self.is_quantity() {
            slots.push(self.number());
        } else if let Some(most) = self.longest_dotted_run() {
            slots.push(Slot::of(repeated(r"\d", (1, most))));
        } else if let (2, most @ 3..) = range(&self.lengths())
            && !self.has_leading_zero()
        {
            slots.push(Slot::of(repeated(r"\d", (1, widened(&self.lengths()).1.max(most)))));
        }
        self.push_runs(r"\d", &mut slots);
        let firsts = self.column.texts().filter_map(|text| text.chars().next());
        if let Some((low, high)) = firsts.minmax().into_option()
            && let (least, most) = range(&self.lengths())
            && (1..=2).contains(&(high as u32 - low as u32))
            && least == most
            && self.column.cells.len() >= 2 * LEAST_FOR_AFFIX
        {
            let rest = repeated(r"\d", (most - 1, most - 1));
            slots.push(Slot::of(format!("[{low}-{high}]{rest}")).with_risk(1.0));
        }
        slots
    }

    /// Adds runs of `class`: of about the cells' lengths, of just those, and after their common start.
    fn push_runs(&self, class: &str, slots: &mut Vec<Slot>) {
        let lengths = self.lengths();
        let (least, most) = range(&lengths);
        let is_lone = |end: &usize| lengths.iter().filter(|&length| length == end).count() == 1;
        let lone_ends = [least, most].iter().filter(|end| is_lone(end)).count() as f32;
        let mut push = |expression: String, risk: f32| {
            if slots.iter().all(|slot| slot.expression != expression) {
                let risk = if slots.is_empty() { 0.0 } else { risk };
                slots.push(Slot::of(expression).with_risk(risk));
            }
        };
        let wide = widened(&lengths);
        push(repeated(class, wide), NARROWING_RISK);
        push(repeated(class, (least, wide.1)), NARROWING_RISK + lone_ends / 4.0);
        push(repeated(class, (wide.0, most)), NARROWING_RISK + lone_ends / 4.0);
        push(repeated(class, (least, most)), NARROWING_RISK + lone_ends / 2.0);
        let prefix = self.common_prefix();
        let shared = prefix.chars().count();
        if shared > 0 {
            let rest = repeated(class, (least - shared, most - shared));
            push(escaped(prefix) + &rest, 2.0 * NARROWING_RISK + lone_ends / 2.0);
        }
    }

    fn common_prefix(&self) -> &str {
        let mut prefix = self.column.cells[0].text();
        if self.column.cells.len() < LEAST_FOR_AFFIX || !self.may_quote() {
            return "";
        }
        while !self.column.texts().all(|text| text.starts_with(prefix)) {
            prefix = &prefix[..prefix.floor_char_boundary(prefix.len() - 1)];
        }
        prefix
    }

    /// Any number. Its expression allows the marks that the examples' numbers have.
    fn number(&self) -> Slot {
        let numbers = self.columns.iter().filter(|column| is_numeric(column)).collect_vec();
        let has = |mark: char| numbers.iter().any(|one| one.texts().any(|it| it.contains(mark)));
        let expression = if has(',') {
            r"\d+([.,]\d+)*"
        } else if has('.') || (numbers.len() == 1 && self.after().is_some_and(is_measure)) {
            r"\d+(\.\d+)?"
        } else {
            r"\d+"
        };
        Slot::of(expression.into()).with_item(predicate_item(Predicate::Number))
    }

    fn numbers(&self) -> Vec<Slot> {
        let halves = self.column.texts().map(|text| text.split_once(['.', ',']));
        let halves: Option<Vec<(&str, &str)>> = halves.collect();
        let Some(halves) =
            halves.filter(|all| all.iter().all(|(_, end)| !end.contains(['.', ','])))
        else {
            return vec![self.number()];
        };
        let mark = if self.column.texts().any(|text| text.contains(',')) { "[.,]" } else { r"\." };
        let digits = |lengths: Vec<usize>| repeated(r"\d", range(&lengths));
        let wholes = digits(halves.iter().map(|(whole, _)| whole.chars().count()).collect());
        let fractions = digits(halves.iter().map(|(_, end)| end.chars().count()).collect());
        let mut slots = vec![
            self.number(),
            Slot::of(format!(r"\d+{mark}\d+")).with_risk(NARROWING_RISK),
            Slot::of(format!(r"\d+{mark}{fractions}")).with_risk(2.0 * NARROWING_RISK),
            Slot::of(format!("{wholes}{mark}{fractions}")).with_risk(3.0 * NARROWING_RISK),
        ];
        if self.columns.len() == 1 {
            slots.remove(0);
        }
        slots
    }

    fn numeral(&self) -> Slot {
        let words = self.column.texts().filter(|text| !text.contains(|c: char| c.is_ascii_digit()));
        let words = words.filter(|_| self.may_quote()).sorted_by_key(|word| word.len()).rev();
        let choices = words.unique().map(escaped).chain([self.number().expression]).join("|");
        Slot::of(format!("({choices})")).with_item(predicate_item(Predicate::NumberWord))
    }

    fn names(&self) -> Vec<Slot> {
        let is_caseless = self.column.atoms().all(|atom| atom.case == Case::Caseless);
        let (word, predicate) = if is_caseless {
            (Alphabet::of(self.column.texts()).expression() + "+", Predicate::Caseless)
        } else {
            (r"\p{Lu}\p{L}+".to_owned(), Predicate::Capitalized)
        };
        let run = |(least, most): (usize, usize)| {
            let more = repeated(&format!(r"(\s+{word})"), (least - 1, most - 1));
            let item = repeated_item(predicate_item(predicate), (least, most));
            Slot::of(format!("{word}{more}")).with_item(item)
        };
        let counts = self.column.cells.iter().map(|cell| cell.atoms().len()).collect_vec();
        let (least, most) = range(&counts);
        // A name that words or numbers close in on both sides can run on without harm.
        let is_closed = self.before().is_some() && self.after().is_some() && !is_caseless;
        let wide = if is_closed { (1, most + 1) } else { (least, most) };
        let mut slots = vec![run(wide)];
        if wide != (least, most) {
            slots.push(run((least, most)).with_risk(NARROWING_RISK));
        }
        slots.extend(self.endings().filter(|_| most == 1 && !is_caseless));
        slots
    }

    /// Words that end as these do, as `Lindenweg` and `Hauptstraße` end as streets do.
    fn endings(&self) -> Option<Slot> {
        let values = self.column.values();
        let mut endings = Vec::new();
        let mut unshared = 0;
        for &(_, word) in &values {
            let tails = word.char_indices().skip(2).map(|(start, _)| &word[start..]);
            let tails = tails.filter(|tail| tail.chars().count() >= ENDING_LETTERS).collect_vec();
            let holders = |tail: &str| values.iter().filter(|(_, it)| it.ends_with(tail)).count();
            let most = holders(tails.last()?);
            unshared += usize::from(most == 1);
            let shared = tails.iter().find(|tail| most > 1 && holders(tail) == most);
            endings.push(shared.or(tails.last())?.to_string());
        }
        let endings = endings.into_iter().sorted().dedup().collect_vec();
        let slot = Slot::of(format!(r"\p{{Lu}}\p{{L}}+{}", any_of(&endings)));
        let tests = vec![Test::Predicate(Predicate::Capitalized), Test::Suffix(endings)];
        (self.may_quote() && values.len() >= LEAST_FOR_AFFIX)
            .then(|| slot.with_item(Item::Tests(tests)).with_risk(NARROWING_RISK + unshared as f32))
    }

    fn characters(&self) -> Vec<Slot> {
        let alphabet = Alphabet::of(self.column.texts());
        let class = alphabet.expression();
        if self.column.atoms().all(|atom| atom.kind == Kind::Unspaced) {
            let counts = self.column.cells.iter().map(|cell| cell.atoms().len()).collect_vec();
            // At either end, a longer run would take in the words beside the phrase.
            let is_closed = self.before().is_some() && self.after().is_some();
            let times = |counts: &[usize]| if is_closed { widened(counts) } else { range(counts) };
            let scripts =
                alphabet.scripts.iter().map(|&one| predicate_item(Predicate::Script(one)));
            let letter = scripts.exactly_one().unwrap_or_else(|all| Item::Or(all.collect()));
            let slot = Slot::of(repeated(&class, times(&self.lengths())));
            return vec![slot.with_item(repeated_item(letter, times(&counts)))];
        }
        let mut slots = Vec::new();
        let (least, most) = range(&self.lengths());
        if least < most && most > 4 && self.column.atoms().all(|atom| atom.case == Case::Lower) {
            slots.push(
                Slot::of(format!("{class}+")).with_item(predicate_item(Predicate::LowerCase)),
            );
        }
        self.push_runs(&class, &mut slots);
        if alphabet.has_digits {
            let not_number = Test::Not(Box::new(Test::Predicate(Predicate::Number)));
            let has_digit = Test::Predicate(Predicate::HasDigit);
            for more in
                [vec![has_digit.clone()], vec![not_number.clone()], vec![has_digit, not_number]]
            {
                let risk = NARROWING_RISK * more.len() as f32;
                let tests = [Test::Regex(slots[0].expression.clone())].into_iter().chain(more);
                let slot = slots[0].clone().with_item(Item::Tests(tests.collect()));
                slots.push(Slot { needs_item: true, risk, ..slot });
            }
        }
        slots
    }

    fn joined(&self) -> Slot {
        let class = Alphabet::of(self.column.texts()).expression();
        let mut marks = Vec::new();
        for cell in &self.column.cells {
            let own =
                (cell.start..cell.end).filter(|&at| cell.example.atoms[at].kind == Kind::Mark);
            marks.extend(own.map(|at| cell.example.text_at(at).to_owned()));
        }
        let mark = any_of(&marks.into_iter().sorted().dedup().collect_vec());
        let has_mark = |cell: &Cell<'_>| cell.atoms().iter().any(|one| one.kind == Kind::Mark);
        let is_required = self.columns.len() == 1 && self.column.cells.iter().all(has_mark);
        Slot::of(format!("{class}+({mark}{class}+){}", if is_required { '+' } else { '*' }))
    }
}

//! From rule files to a [`RuleSet`]: follows includes, reads list files and resolves list names.

mod embedded;
mod files;
mod items;
mod mistakes;
mod scope;
mod terms;
#[cfg(feature = "cli")]
mod unsaved;
mod word_list;

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use itertools::Itertools;

use super::parse::{
    self, FormBody, ListPart, Mistake, ParsedFile, ParsedForm, Spanned, TableSource, TermsForm,
    shown,
};
use super::syntax::Rule;
use crate::error::{Error, Result};
use crate::rules::set::{Expectation, LearnedOn, List, Place, RuleSet, Step};
use crate::vocabulary::{Wording, read_row};
use files::Files;
pub(crate) use files::{FileRole, Location, Unsaved};
use items::{Fault, ItemForm, ItemTable};
use mistakes::MistakeLog;
use scope::Scope;
#[cfg(feature = "cli")]
pub(crate) use unsaved::built_in_files;
pub(crate) use word_list::doubt_about_word_list;

/// The longest chain of files that include one another.
const MAX_INCLUDE_DEPTH: usize = 32;

impl RuleSet {
    /// Loads a rule file, with the files that it includes and the word lists that it names.
    ///
    /// Where there is no file at `path`, it may name a rule set that is built in.
    ///
    /// # Errors
    /// If a file cannot be read or holds mistakes. The error shows up to 20 of them, and has the
    /// first one's file and line. Parentheses and includes may each nest 32 deep, and one rule
    /// file may draw in 1,000 others, of 128 MiB in all.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_path_in(path, None)
    }

    /// The same, where any table or list that is not UTF-8 is in `encoding`, such as `shift_jis`.
    ///
    /// # Errors
    /// As for [`from_path`](Self::from_path).
    pub fn from_path_in(path: impl AsRef<Path>, encoding: Option<&str>) -> Result<Self> {
        Loader::new(embedded::FILES, encoding).load_path(path.as_ref())
    }

    /// The set that is built in under `name`, whatever files there are on disk.
    pub(crate) fn built_in(name: &str) -> Self {
        let set = Self::parse_named(&format!("(include {name:?})"), "<built-in>", None);
        set.expect("the tests load the built-in sets")
    }

    /// Parses `text`, which errors and explanations call `name`.
    ///
    /// Its paths are relative to `base_dir`. With none, as for the rules in a model, it can reach
    /// only what is built in.
    pub(crate) fn parse_named(text: &str, name: &str, base_dir: Option<&Path>) -> Result<Self> {
        let folder =
            base_dir.map_or(Location::BuiltIn(String::new()), |dir| Location::Disk(dir.into()));
        Loader::new(embedded::FILES, None).finish(&RuleFile { text, name: name.into(), folder })
    }
}

/// Parses the text of a rule file. Its paths are relative to the current directory.
impl FromStr for RuleSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_named(text, "<rules>", Some(Path::new("")))
    }
}

/// One rule file.
struct RuleFile<'a> {
    text: &'a str,
    name: Arc<str>,
    folder: Location,
}

impl RuleFile<'_> {
    fn place(&self, line: usize) -> Place {
        Place { file: Arc::clone(&self.name), line }
    }

    fn blame(&self, mistake: Mistake) -> Error {
        mistake.into_error(self.text).in_file(&self.name)
    }
}

#[derive(Default)]
struct Loader {
    files: Files,
    set: RuleSet,
    items: ItemTable,
    mistakes: MistakeLog,
    warnings: Vec<String>,
    /// The files being read, outermost first: what each really is, and what it is called.
    chain: Vec<(Location, String)>,
}

impl Loader {
    fn new(built_in: embedded::EmbeddedFiles, encoding: Option<&str>) -> Self {
        Self { files: Files::new(built_in, encoding), ..Self::default() }
    }

    fn load_path(mut self, path: &Path) -> Result<RuleSet> {
        let location = self.files.find_first(path)?;
        let text = self.files.read(&location, FileRole::Rules, &mut self.set)?;
        let name = location.to_string();
        self.chain.push((location.identity(), name.clone()));
        self.finish(&RuleFile { text: &text, name: name.into(), folder: location.folder() })
    }

    fn finish(mut self, source: &RuleFile<'_>) -> Result<RuleSet> {
        self.load(source, 0);
        self.into_set(source)
    }

    fn into_set(self, source: &RuleFile<'_>) -> Result<RuleSet> {
        self.mistakes.into_result()?;
        let mut set = self.set;
        set.has_own_file = !source.place(1).is_built_in();
        set.unused_items = self.items.into_unused();
        set.warnings.extend(self.warnings.into_iter().map(Into::into));
        set.warnings = set.warnings.into_iter().unique_by(ToString::to_string).collect();
        let RuleSet { abbreviations, sentence_openers, token_splits, .. } = &mut set;
        for words in [abbreviations, sentence_openers, token_splits] {
            *words = words.drain(..).unique().collect();
        }
        Ok(set)
    }

    /// Adds the forms of a file that lies `depth` includes down, and returns the lists that it sees.
    fn load(&mut self, source: &RuleFile<'_>, depth: usize) -> Scope {
        let ParsedFile { mut forms, mistakes, unread } = parse::read_forms(source.text);
        for mistake in mistakes {
            self.report(source, mistake);
        }
        // These go first so that a file's lists keep their names, not those of its includes.
        let mut scope = self.define_lists(source, &mut forms);
        for span in unread {
            scope.allow_for_unread(&source.text[span]);
        }
        let mut own_steps = Vec::new();
        let mut own_items = Vec::new();
        for ParsedForm { body, name, support, remark, line, span, list_uses, item_uses } in forms {
            let place = source.place(line);
            match body {
                FormBody::Rule(rule) => {
                    own_steps.push((self.set.steps.len(), span, list_uses, item_uses));
                    self.set.steps.push(Step { rule, name, support, remark, heading: None, place });
                }
                FormBody::Terms(form) => {
                    let step = |rule| Step { rule, name, support, remark, heading: None, place };
                    let rule = self.read_table(source, &form);
                    self.set.steps.extend(rule.map(step));
                }
                FormBody::Include(path) => match self.include(source, &path, depth + 1) {
                    Some(included) => scope.absorb(included),
                    None => scope.has_unread_file = true,
                },
                FormBody::List { .. } => {}
                FormBody::Item { name, items } => {
                    own_items.push((ItemForm { name, items, item_uses, place }, list_uses));
                }
                FormBody::TokenSplits(expressions) => self.set.token_splits.extend(expressions),
                FormBody::Abbreviations(words) => self.set.abbreviations.extend(words),
                FormBody::SentenceOpeners(words) => self.set.sentence_openers.extend(words),
                FormBody::Expect(document, pinned) => {
                    self.set.expectations.push(Expectation { document, pinned, place })
                }
                FormBody::LearnedOn { model, fingerprint } => {
                    self.set.learned_on.push(LearnedOn { model, fingerprint, place });
                }
            }
        }
        self.define_items(source, own_items, &mut scope);
        for (index, span, list_uses, item_uses) in own_steps {
            let step = &self.set.steps[index];
            let place = step.place.clone();
            let takes_predicates = !matches!(step.rule, Rule::Name(_));
            self.check_list_uses(source, &list_uses, takes_predicates, &place, &scope);
            let doubts = item_uses.iter().filter_map(|used| scope.items.doubt(&used.text, &place));
            self.warnings.extend(doubts);
            let rule = &mut self.set.steps[index].rule;
            // The lists come first: those in a named item were resolved where it was defined.
            scope.resolve(rule);
            if let Err(fault) = self.items.fill_in_rule(rule, &item_uses, &span, &scope) {
                self.report_fault(source, fault, &scope);
            }
        }
        scope
    }

    fn check_list_uses(
        &mut self,
        source: &RuleFile<'_>,
        uses: &[Spanned],
        takes_predicates: bool,
        place: &Place,
        scope: &Scope,
    ) {
        for used in uses.iter().filter(|used| scope.lacks(&used.text, takes_predicates)) {
            let describe = || source.blame(scope.unknown(used, takes_predicates, &self.set.lists));
            self.mistakes.add(&source.name, used.span.start, describe);
        }
        self.warnings.extend(uses.iter().filter_map(|used| scope.lists.doubt(&used.text, place)));
    }

    /// `forms` are the file's `def-item`s, each with the lists that it uses.
    fn define_items(
        &mut self,
        source: &RuleFile<'_>,
        forms: Vec<(ItemForm, Vec<Spanned>)>,
        scope: &mut Scope,
    ) {
        let mut resolved = Vec::new();
        for (mut form, list_uses) in forms {
            self.check_list_uses(source, &list_uses, true, &form.place, scope);
            for item in &mut form.items {
                item.visit_tests_mut(&mut |test| scope.resolve_test(test));
            }
            resolved.push(form);
        }
        for fault in self.items.define(resolved, scope) {
            self.report_fault(source, fault, scope);
        }
    }

    fn define_lists(&mut self, source: &RuleFile<'_>, forms: &mut [ParsedForm]) -> Scope {
        let mut scope = Scope::default();
        for form in forms {
            let FormBody::List { name, parts } = &mut form.body else { continue };
            let mut entries = Vec::with_capacity(parts.len());
            let mut values = Vec::new();
            for part in std::mem::take(parts) {
                match part {
                    ListPart::Entry(entry) => entries.push(entry),
                    ListPart::File(path) => self.read_list_file(source, &path, &mut entries),
                    ListPart::Valued(wording) => values.push(wording),
                    ListPart::FileOfValues(path) => self.read_values(source, &path, &mut values),
                }
            }
            entries.extend(values.iter().map(|wording| &wording.entry).dedup().cloned());
            let place = source.place(form.line);
            let list = List { entries: entries.into(), values: values.into(), place };
            match scope.lists.get(&name.text) {
                None => {
                    scope.lists.define(&name.text, self.set.add_list(&name.text, &list), list.place)
                }
                Some(first) if self.set.lists[&first.stored_as].is_like(&list) => {}
                Some(first) => {
                    let word = shown(&name.text);
                    let line = first.place.line;
                    let cause = format!("the list `{word}` is already defined, on line {line}");
                    self.report(
                        source,
                        Mistake::new(&name.span, cause, "join the two, or rename one"),
                    );
                }
            }
        }
        scope
    }

    fn read_list_file(&mut self, source: &RuleFile<'_>, path: &Spanned, entries: &mut Vec<String>) {
        let Some(location) = self.find(source, path, FileRole::List) else { return };
        let Some(mut text) = self.read(source, path, &location, FileRole::List) else { return };
        if matches!(location, Location::Disk(_)) {
            let file = location.to_string();
            match word_list::only_column(&file, &text) {
                Ok(Some(column)) => text = column.into(),
                Ok(None) => self.warnings.extend(doubt_about_word_list(&file, &text)),
                Err(error) => return self.mistakes.add(&source.name, path.span.start, || error),
            }
        }
        let before = entries.len();
        let trimmed = text.lines().map(|line| line.trim_start_matches('\u{FEFF}').trim());
        entries.extend(trimmed.filter(|entry| !entry.is_empty()).map(str::to_owned));
        if entries.len() == before {
            self.warnings.push(format!("{location}: this list file has no entries"));
        }
    }

    fn read_values(&mut self, source: &RuleFile<'_>, path: &Spanned, values: &mut Vec<Wording>) {
        let Some(location) = self.find(source, path, FileRole::List) else { return };
        let Some(text) = self.read(source, path, &location, FileRole::List) else { return };
        for (line, row) in (1..).zip(text.lines()).filter(|(_, row)| !row.trim().is_empty()) {
            match read_row(row) {
                Ok(wording) => values.push(wording),
                Err((cause, cure)) => {
                    let error =
                        Error::rules(cause).in_file(&location).at_line(line).with_cure(cure);
                    return self.mistakes.add(&source.name, path.span.start, || error);
                }
            }
        }
    }

    /// The rule that `form` makes of its table, or reports why there is none.
    fn read_table(&mut self, source: &RuleFile<'_>, form: &TermsForm) -> Option<Rule> {
        // `before` is what comes before the table in its file.
        let (text, file, before, at) = match &form.source {
            TableSource::File(path) => {
                let location = self.find(source, path, FileRole::List)?;
                let text = self.read(source, path, &location, FileRole::List)?;
                (text, location.to_string(), "", path.span.start)
            }
            TableSource::Inline(Spanned { text, span }) => {
                (Cow::from(text), source.name.to_string(), &source.text[..span.start], span.start)
            }
        };
        match terms::rule_of(form, &text) {
            Ok((rule, warning)) => {
                self.warnings.extend(warning.map(|warning| format!("{file}: {warning}")));
                Some(rule)
            }
            Err(error) => {
                self.mistakes.add(&source.name, at, || {
                    let line = before.matches('\n').count() + error.line().unwrap_or(1);
                    error.in_file(file).at_line(line)
                });
                None
            }
        }
    }

    /// Loads the file at `path` and returns the lists that it sees, or reports why it cannot.
    fn include(&mut self, source: &RuleFile<'_>, path: &Spanned, depth: usize) -> Option<Scope> {
        let location = self.find(source, path, FileRole::Rules)?;
        let identity = location.identity();
        let name = location.to_string();
        if let Some(start) = self.chain.iter().position(|(open, _)| *open == identity) {
            let cycle = self.chain[start..].iter().map(|(_, name)| name).chain([&name]).join(" → ");
            let cure = "remove one of them; put what the files share in a file of its own";
            let cause = format!("includes form a cycle: {cycle}");
            self.report(source, Mistake::new(&path.span, cause, cure));
            return None;
        }
        if depth > MAX_INCLUDE_DEPTH {
            let cause = format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep");
            self.report(
                source,
                Mistake::new(&path.span, cause, "include the files from one place"),
            );
            return None;
        }
        let text = self.read(source, path, &location, FileRole::Rules)?;
        let included =
            RuleFile { text: &text, name: name.as_str().into(), folder: location.folder() };
        self.chain.push((identity, name));
        self.mistakes.includes.push(path.span.start);
        let scope = self.load(&included, depth);
        self.mistakes.includes.pop();
        self.chain.pop();
        Some(scope)
    }

    /// Finds the file that `source` names, or reports why it cannot.
    fn find(
        &mut self,
        source: &RuleFile<'_>,
        path: &Spanned,
        purpose: FileRole,
    ) -> Option<Location> {
        // The limit is reported once, where it is passed.
        if self.files.is_over_limit() {
            return None;
        }
        match self.files.find(&source.folder, &path.text, purpose) {
            Ok(location) => Some(location),
            Err(error) => {
                let describe =
                    || error.in_file(&source.name).pointing_at(source.text, path.span.clone());
                self.mistakes.add(&source.name, path.span.start, describe);
                None
            }
        }
    }

    /// Reads the file that `source` names, or reports why it cannot.
    fn read(
        &mut self,
        source: &RuleFile<'_>,
        path: &Spanned,
        location: &Location,
        role: FileRole,
    ) -> Option<Cow<'static, str>> {
        match self.files.read(location, role, &mut self.set) {
            Ok(text) => Some(text),
            Err(error) => {
                self.mistakes.add(&source.name, path.span.start, || error);
                None
            }
        }
    }

    fn report_fault(&mut self, source: &RuleFile<'_>, fault: Fault, scope: &Scope) {
        self.mistakes.add(&source.name, fault.start(), || source.blame(fault.describe(scope)));
    }

    fn report(&mut self, source: &RuleFile<'_>, mistake: Mistake) {
        self.mistakes.add(&source.name, mistake.start(), || source.blame(mistake));
    }
}

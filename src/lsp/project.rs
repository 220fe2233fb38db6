//! Some rule files with all that they include, and what the names in them refer to.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::text::Text;
use crate::rules::{FileRole, Location, Outline, Role, Thing, Unsaved, Word};

/// The place of a file in `Project::files`.
pub(super) type FileIndex = usize;

pub(super) struct File {
    /// As it was named, since its own paths are relative to that.
    pub(super) location: Location,
    pub(super) identity: Location,
    pub(super) text: Text,
    pub(super) outline: Outline,
    /// The files that it names, in order.
    pub(super) links: Vec<Link>,
}

pub(super) struct Link {
    /// The bytes of the path.
    pub(super) span: Range<usize>,
    pub(super) identity: Location,
    /// Absent for a list or a table.
    included: Option<FileIndex>,
}

/// A list or an item, or a label.
#[derive(Clone, Copy)]
pub(super) struct Symbol<'a> {
    pub(super) thing: Thing,
    pub(super) name: &'a str,
    /// The file that defines it. A label belongs to none.
    pub(super) home: Option<FileIndex>,
}

pub(super) struct Project {
    /// The first is the one that a request is about.
    pub(super) files: Vec<File>,
    indices: BTreeMap<Location, FileIndex>,
    pub(super) unsaved: Unsaved,
}

impl File {
    pub(super) fn words_for<'a>(
        &'a self,
        thing: Thing,
        name: &'a str,
    ) -> impl Iterator<Item = &'a Word> {
        self.outline
            .words
            .iter()
            .filter(move |word| word.thing() == Some(thing) && word.name == name)
    }

    pub(super) fn defines(&self, thing: Thing, name: &str) -> bool {
        self.words_for(thing, name).any(|word| word.role == Role::Definition(thing))
    }

    pub(super) fn is_built_in(&self) -> bool {
        matches!(self.location, Location::BuiltIn(_))
    }

    /// Short enough for a message.
    pub(super) fn name(&self) -> String {
        match &self.location {
            Location::Disk(path) => path.file_name().unwrap_or_default().display().to_string(),
            built_in => built_in.to_string(),
        }
    }
}

impl Project {
    /// There is none if the file cannot be read.
    pub(super) fn of(location: &Location, unsaved: Unsaved) -> Option<Self> {
        let mut project = Self { files: Vec::new(), indices: BTreeMap::new(), unsaved };
        project.add(location.clone())?;
        project.link_from(0);
        Some(project)
    }

    /// Adds the open files, and the rule files in the first one's folder and under `roots`, since any of
    /// them may include it.
    pub(super) fn add_neighbours(&mut self, roots: &[PathBuf]) {
        let linked = self.files.len();
        let mut walks: Vec<WalkDir> = roots.iter().map(WalkDir::new).collect();
        if let Location::Disk(path) = &self.files[0].location {
            walks.push(WalkDir::new(path.parent().unwrap_or(Path::new("."))).max_depth(1));
        }
        let is_shown = |entry: &DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        for walk in walks {
            for entry in walk.sort_by_file_name().into_iter().filter_entry(is_shown).flatten() {
                if entry.path().extension() == Some("rules".as_ref()) && entry.path().is_file() {
                    self.add(Location::Disk(entry.into_path()));
                }
            }
        }
        for location in Unsaved::clone(&self.unsaved).keys() {
            self.add(location.clone());
        }
        self.link_from(linked);
    }

    fn add(&mut self, location: Location) -> Option<FileIndex> {
        let identity = location.identity();
        if let Some(&index) = self.indices.get(&identity) {
            return Some(index);
        }
        let text = Text::new(location.read_rules(&self.unsaved)?);
        let outline = Outline::of(&text.source);
        self.indices.insert(identity.clone(), self.files.len());
        self.files.push(File { location, identity, text, outline, links: Vec::new() });
        Some(self.files.len() - 1)
    }

    /// Follows the paths in the file `index` and in those after it, which each include adds to.
    fn link_from(&mut self, mut index: FileIndex) {
        while let Some(file) = self.files.get(index) {
            let mut named = Vec::new();
            for word in &file.outline.words {
                let role = match word.role {
                    Role::Include => FileRole::Rules,
                    Role::DataFile => FileRole::List,
                    _ => continue,
                };
                let location = file.location.follow(&word.name, role, &self.unsaved);
                named.extend(location.map(|location| (word.span.clone(), role, location)));
            }
            for (span, role, location) in named {
                let identity = location.identity();
                let included = if role == FileRole::Rules { self.add(location) } else { None };
                self.files[index].links.push(Link { span, identity, included });
            }
            index += 1;
        }
    }

    pub(super) fn file(&self, identity: &Location) -> Option<&File> {
        self.indices.get(identity).map(|&index| &self.files[index])
    }

    /// The file `from` and all that it includes, in the order in which their definitions hide one
    /// another: the nearest first, and of those equally near, the one included last.
    pub(super) fn seen_from(&self, from: FileIndex) -> Vec<FileIndex> {
        let mut seen = vec![from];
        let mut is_seen = vec![false; self.files.len()];
        is_seen[from] = true;
        let mut next = 0;
        while let Some(&index) = seen.get(next) {
            for included in self.files[index].links.iter().rev().filter_map(|link| link.included) {
                if !std::mem::replace(&mut is_seen[included], true) {
                    seen.push(included);
                }
            }
            next += 1;
        }
        seen
    }

    /// Whether `link` leads to the file `identity`, at once or through others.
    pub(super) fn leads_to(&self, link: &Link, identity: &Location) -> bool {
        let included = link.included.into_iter().flat_map(|index| self.seen_from(index));
        let mut links = included.flat_map(|index| &self.files[index].links).chain([link]);
        links.any(|link| link.identity == *identity)
    }

    /// The file whose definition of a list or an item the file `from` uses.
    pub(super) fn home(&self, from: FileIndex, thing: Thing, name: &str) -> Option<FileIndex> {
        self.seen_from(from).into_iter().find(|&index| self.files[index].defines(thing, name))
    }

    /// What `word` of the first file names, unless it is a predicate or is not defined.
    pub(super) fn symbol<'a>(&self, word: &'a Word) -> Option<Symbol<'a>> {
        let thing = word.thing()?;
        let home =
            if thing == Thing::Label { None } else { Some(self.home(0, thing, &word.name)?) };
        Some(Symbol { thing, name: &word.name, home })
    }

    /// The files that include the file `index`, at once or through others, and that file itself.
    pub(super) fn dependants(&self, index: FileIndex) -> impl Iterator<Item = FileIndex> {
        (0..self.files.len()).filter(move |&other| self.seen_from(other).contains(&index))
    }

    /// Every word for `symbol`. For a label, those are in the files that are ever loaded with the first.
    pub(super) fn occurrences<'a>(&'a self, symbol: Symbol<'a>) -> Vec<(&'a File, &'a Word)> {
        let Symbol { thing, name, home } = symbol;
        let mut files: Vec<FileIndex> = match home {
            Some(home) => self
                .dependants(home)
                .filter(|&index| self.home(index, thing, name) == Some(home))
                .collect(),
            None => self.dependants(0).flat_map(|index| self.seen_from(index)).collect(),
        };
        files.sort_unstable();
        files.dedup();
        let files = files.into_iter().map(|index| &self.files[index]);
        files.flat_map(|file| file.words_for(thing, name).map(move |word| (file, word))).collect()
    }

    /// Where a list or an item is defined, or the rules that give a label.
    pub(super) fn definitions<'a>(&'a self, symbol: Symbol<'a>) -> Vec<(&'a File, &'a Word)> {
        let mut words = self.occurrences(symbol);
        words.retain(|(_, word)| word.role == Role::Definition(symbol.thing));
        words
    }
}

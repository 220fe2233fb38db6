//! The words that may stand at the cursor.

use std::fs;
use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use super::project::Project;
use crate::recognize::Recognizer;
use crate::render::entry_text;
use crate::rules::syntax::Predicate;
use crate::rules::{Entry, Kind, Location, Outline, Role, Slot, Thing, built_in_files, is_symbol};
use crate::text::Label;

/// The labels and the parts of speech that a model gives.
pub(super) struct ModelWords {
    pub(super) labels: Vec<String>,
    tags: Vec<String>,
}

impl ModelWords {
    pub(super) fn of(recognizer: &Recognizer) -> Self {
        let tags = recognizer.engine().pos().map_or(&[][..], |tagger| tagger.tags());
        Self {
            labels: recognizer.labels().into_iter().map(String::from).collect(),
            tags: tags.iter().map(|tag| tag.as_str().to_owned()).collect(),
        }
    }
}

/// By the protocol's numbers.
#[derive(Clone, Copy)]
enum Icon {
    Predicate = 3,
    Name = 6,
    Label = 7,
    Keyword = 14,
    File = 17,
    Folder = 19,
    Tag = 20,
}

struct Offer {
    text: String,
    icon: Icon,
    entry: Option<&'static Entry>,
}

impl Offer {
    fn new(text: impl Into<String>, icon: Icon) -> Self {
        Self { text: text.into(), icon, entry: None }
    }
}

/// The offers at `offset` in the first file, the likeliest first. The editor narrows them by what is typed.
pub(super) fn completions(project: &Project, offset: usize, model: &ModelWords) -> Vec<Value> {
    let text = &project.files[0].text;
    // With a letter at the cursor there is always a word there, and it is the last.
    let outline = Outline::of(&format!("{}x", &text.source[..offset]));
    let Some((word, earlier)) = outline.words.split_last() else { return Vec::new() };
    if matches!(word.role, Role::Comment | Role::String) || word.span.end <= offset {
        return Vec::new();
    }
    let mut start = word.span.start;
    let mut offers = Vec::new();
    if matches!(word.role, Role::Include | Role::DataFile) {
        let typed = &text.source[start..offset];
        let folder = &typed[..typed.rfind('/').map_or(0, |slash| slash + 1)];
        start += folder.len();
        offers = paths(&project.files[0].location, folder, word.role == Role::Include);
    }
    let is_quoted = text.source[..start].ends_with('"') || text.source[..start].ends_with("](");
    for slot in word.slots.into_iter().dedup() {
        offers.extend(offers_for(slot, project, offset, model));
    }
    if earlier.last().is_some_and(
        |last| matches!(last.role, Role::Keyword(entry) if entry.word == "def-phraser"),
    ) && word.slots[0] != Slot::Context
    {
        offers.extend(keywords(|entry| entry.kind == Kind::Header));
    }
    let range = text.extent(&(start..offset));
    let mut items = Vec::new();
    for (rank, offer) in offers.iter().unique_by(|offer| &offer.text).enumerate() {
        let is_path = matches!(offer.icon, Icon::File | Icon::Folder);
        let written = if is_quoted || is_path || is_symbol(&offer.text) {
            offer.text.clone()
        } else {
            format!("\"{}\"", offer.text)
        };
        let mut item = json!({
            "label": offer.text,
            "kind": offer.icon as u8,
            "sortText": format!("{rank:05}"),
            "textEdit": {"range": range, "newText": written},
        });
        if let Some(entry) = offer.entry {
            item["detail"] = entry.usage.into();
            item["documentation"] = json!({"kind": "markdown", "value": entry_text(entry)});
        }
        items.push(item);
    }
    items
}

fn offers_for(slot: Slot, project: &Project, offset: usize, model: &ModelWords) -> Vec<Offer> {
    // Not the word being typed, which would offer itself.
    let words = project.seen_from(0).into_iter().flat_map(|index| {
        let words = project.files[index].outline.words.iter();
        words.filter(move |word| index != 0 || !(word.span.start..=word.span.end).contains(&offset))
    });
    let defined = |thing: Thing, mark: &str| {
        let definitions = words.clone().filter(|word| word.role == Role::Definition(thing));
        let icon = if thing == Thing::Label { Icon::Label } else { Icon::Name };
        definitions.map(|word| Offer::new(format!("{}{mark}", word.name), icon)).collect_vec()
    };
    let mut offers = Vec::new();
    if slot.takes_items() {
        offers.extend(defined(Thing::Item, ""));
    }
    if slot.takes_items() || slot == Slot::Question {
        offers.extend(defined(Thing::List, "?"));
        for name in Predicate::names() {
            let entry = Entry::of_predicate(&name);
            offers.push(Offer { entry, ..Offer::new(name + "?", Icon::Predicate) });
        }
    }
    match slot {
        Slot::List => offers.extend(defined(Thing::List, "")),
        Slot::Tag => offers.extend(model.tags.iter().map(|tag| Offer::new(tag, Icon::Tag))),
        Slot::Labels => offers.extend(keywords(|entry| entry.word == "or")),
        Slot::Label => {
            offers.extend(defined(Thing::Label, ""));
            offers.extend(model.labels.iter().map(|label| Offer::new(label, Icon::Label)));
            offers.push(Offer::new(Label::NONE.as_str(), Icon::Label));
        }
        _ => offers.extend(keywords(|entry| slot.takes(entry.kind))),
    }
    offers
}

fn keywords(is_wanted: impl Fn(&Entry) -> bool) -> impl Iterator<Item = Offer> {
    let entries = Entry::all().iter().filter(move |entry| is_wanted(entry));
    entries.map(|entry| Offer { entry: Some(entry), ..Offer::new(entry.word, Icon::Keyword) })
}

/// What is in `folder`, as the file `from` would name it.
fn paths(from: &Location, folder: &str, wants_rules: bool) -> Vec<Offer> {
    let mut offers = Vec::new();
    if let Location::Disk(file) = from {
        let place = Path::new(".").join(file.with_file_name("")).join(folder);
        for entry in fs::read_dir(place).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') || name.contains(['"', '\\']) || entry.path() == *file {
                continue;
            }
            if entry.path().is_dir() {
                offers.push(Offer::new(name + "/", Icon::Folder));
            } else if name.ends_with(".rules") == wants_rules {
                offers.push(Offer::new(name, Icon::File));
            }
        }
        offers.sort_by(|one, other| one.text.cmp(&other.text));
    }
    if wants_rules {
        let sets = built_in_files().iter().filter_map(|(path, _)| path.strip_suffix(".rules"));
        offers.extend(
            sets.filter_map(|set| set.strip_prefix(folder)).map(|set| Offer::new(set, Icon::File)),
        );
    }
    offers
}

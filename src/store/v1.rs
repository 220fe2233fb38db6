//! Format 1, frozen: the header, and then these structs, field by field, in postcard's encoding.
//!
//! They are turned into the named parts of format 2, whose names never change either. So a change to
//! today's types needs none here.

use bytes::Bytes;
use serde::Deserialize;

use super::header::{Header, damaged};
use crate::error::Result;
use crate::sections::{Array, Parts, Stored};
use crate::tagger::index_features;

/// An array of little-endian numbers.
type Numbers<'a> = &'a [u8];

#[derive(Deserialize)]
struct ModelV1<'a> {
    tokenizer_version: u32,
    features_version: u32,
    origin: Vec<(String, String)>,
    labels: Vec<String>,
    auxiliary: Vec<String>,
    abbreviations: Vec<String>,
    openers: Vec<String>,
    #[serde(borrow)]
    tagger: Option<TaggerV1<'a>>,
    temperature: f32,
    pos: Option<PosTaggerV1<'a>>,
    rules: &'a str,
    early_rules: usize,
    clearings: Vec<usize>,
}

#[derive(Deserialize)]
enum TaggerV1<'a> {
    Nymble(#[serde(borrow)] NymbleV1<'a>),
    Chunk(ChunkV1<'a>),
    Perceptron(PerceptronV1<'a>),
}

#[derive(Deserialize)]
struct NymbleV1<'a> {
    classes: usize,
    vocabulary: usize,
    #[serde(borrow)]
    counts: CountsV1<'a>,
    spelling: CountsV1<'a>,
}

#[derive(Deserialize)]
struct ChunkV1<'a> {
    classes: usize,
    unused: Vec<ClueV1>,
    #[serde(borrow)]
    lists: ListsV1<'a>,
    counts: CountsV1<'a>,
    spelling: CountsV1<'a>,
}

#[derive(Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum ClueV1 {
    Shape,
    Triggers,
    Gazetteer,
    Aliases,
}

#[derive(Deserialize)]
struct CountsV1<'a> {
    #[serde(borrow)]
    keys: Numbers<'a>,
    starts: Numbers<'a>,
    cells: Numbers<'a>,
}

#[derive(Deserialize)]
struct ListsV1<'a> {
    #[serde(borrow)]
    keys: Numbers<'a>,
    entries: Numbers<'a>,
}

#[derive(Deserialize)]
struct PerceptronV1<'a> {
    classes: usize,
    every_token: bool,
    parts_of_speech: bool,
    #[serde(borrow)]
    word_classes: Vec<WordClassesV1<'a>>,
    listed: Numbers<'a>,
    places: Numbers<'a>,
    segmenter: Option<SegmenterV1<'a>>,
    gazetteer: Option<ListsV1<'a>>,
    features: Numbers<'a>,
    slots: Numbers<'a>,
    rows: Numbers<'a>,
    matrix: Vec<i16>,
    scale: f32,
}

#[derive(Deserialize)]
struct WordClassesV1<'a> {
    #[serde(borrow)]
    words: Numbers<'a>,
    rows: Numbers<'a>,
    levels: usize,
    has_endings: bool,
}

#[derive(Deserialize)]
struct SegmenterV1<'a> {
    #[serde(borrow)]
    words: Numbers<'a>,
    features: Numbers<'a>,
    weights: Numbers<'a>,
}

#[derive(Deserialize)]
struct PosTaggerV1<'a> {
    tags: Vec<String>,
    #[serde(borrow)]
    words: Numbers<'a>,
    usual: Numbers<'a>,
    choices: Numbers<'a>,
    guesses: [u16; 2],
    spelling_rules: Vec<PosRuleV1>,
    context_rules: Vec<PosRuleV1>,
}

#[derive(Deserialize)]
struct PosRuleV1 {
    from: u16,
    to: u16,
    template: u8,
    feature: u64,
}

pub(super) fn read(header: &Header, file: &Bytes) -> Result<Parts> {
    let body = &file[Header::BYTES..];
    if crc32fast::hash(body) != header.checksum {
        return Err(damaged("damaged: its checksum does not match"));
    }
    let model: ModelV1<'_> = postcard::from_bytes(body)
        .map_err(|_| damaged("damaged: its parts do not fit together"))?;
    let mut migration = Migration { file, parts: Parts::default() };
    migration.model(&model);
    migration.parts.put_value("fingerprint", &format!("{:08x}", header.checksum));
    Ok(migration.parts)
}

struct Migration<'a> {
    file: &'a Bytes,
    parts: Parts,
}

impl Migration<'_> {
    fn section(&mut self, name: &str, numbers: Numbers<'_>) {
        self.parts.sections.insert(name.into(), self.file.slice_ref(numbers));
    }

    fn model(&mut self, model: &ModelV1<'_>) {
        self.parts.put_value("versions/tokenizer", &model.tokenizer_version);
        self.parts.put_value("versions/features", &model.features_version);
        self.parts.put_value("origin", &model.origin);
        self.parts.put_value("labels", &model.labels);
        self.parts.put_value("auxiliary", &model.auxiliary);
        self.parts.put_value("abbreviations", &model.abbreviations);
        self.parts.put_value("sentence-openers", &model.openers);
        self.parts.put_value("temperature", &model.temperature);
        self.parts.put_value("rules/early", &model.early_rules);
        self.parts.put_value("rules/clearings", &model.clearings);
        self.section("rules/text", model.rules.as_bytes());
        match &model.tagger {
            Some(TaggerV1::Nymble(tagger)) => self.nymble(tagger),
            Some(TaggerV1::Chunk(tagger)) => self.chunk(tagger),
            Some(TaggerV1::Perceptron(tagger)) => self.perceptron(tagger),
            None => {}
        }
        if let Some(tagger) = &model.pos {
            self.pos(tagger);
        }
    }

    fn nymble(&mut self, tagger: &NymbleV1<'_>) {
        self.parts.put_value("tagger", &"nymble");
        self.parts.put_value("tagger/classes", &tagger.classes);
        self.parts.put_value("tagger/vocabulary", &tagger.vocabulary);
        self.counts("tagger/counts", &tagger.counts);
        self.counts("tagger/spelling", &tagger.spelling);
    }

    fn chunk(&mut self, tagger: &ChunkV1<'_>) {
        self.parts.put_value("tagger", &"chunk");
        self.parts.put_value("tagger/classes", &tagger.classes);
        self.parts.put_value("tagger/unused", &tagger.unused);
        self.lists("tagger/lists", &tagger.lists);
        self.counts("tagger/counts", &tagger.counts);
        self.counts("tagger/spelling", &tagger.spelling);
    }

    fn counts(&mut self, name: &str, counts: &CountsV1<'_>) {
        self.section(&format!("{name}/keys"), counts.keys);
        self.section(&format!("{name}/starts"), counts.starts);
        self.section(&format!("{name}/cells"), counts.cells);
    }

    fn lists(&mut self, name: &str, lists: &ListsV1<'_>) {
        self.section(&format!("{name}/keys"), lists.keys);
        self.section(&format!("{name}/entries"), lists.entries);
    }

    fn perceptron(&mut self, tagger: &PerceptronV1<'_>) {
        self.parts.put_value("tagger", &"perceptron");
        self.parts.put_value("tagger/classes", &tagger.classes);
        self.parts.put_value("tagger/scale", &tagger.scale);
        self.parts.put_value("tagger/features/templates/every-token", &tagger.every_token);
        self.parts.put_value("tagger/features/templates/parts-of-speech", &tagger.parts_of_speech);
        for (index, classes) in tagger.word_classes.iter().enumerate() {
            let name = format!("tagger/features/words/classes/{index}");
            self.section(&format!("{name}/words"), classes.words);
            self.section(&format!("{name}/rows"), classes.rows);
            self.parts.put_value(&format!("{name}/levels"), &classes.levels);
            self.parts.put_value(&format!("{name}/has-endings"), &classes.has_endings);
        }
        self.section("tagger/features/words/listed", tagger.listed);
        self.section("tagger/features/words/places", tagger.places);
        if let Some(segmenter) = &tagger.segmenter {
            self.section("tagger/features/segmenter/words", segmenter.words);
            self.section("tagger/features/segmenter/features", segmenter.features);
            self.section("tagger/features/segmenter/weights", segmenter.weights);
        }
        if let Some(gazetteer) = &tagger.gazetteer {
            self.lists("tagger/features/gazetteer", gazetteer);
        }
        let features = tagger.features.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes));
        let index = index_features(features.zip(tagger.slots.iter().copied()));
        index.write("tagger/weights/index", &mut self.parts);
        self.section("tagger/weights/rows", tagger.rows);
        Array::from(tagger.matrix.clone()).write("tagger/transitions", &mut self.parts);
    }

    fn pos(&mut self, tagger: &PosTaggerV1<'_>) {
        self.parts.put_value("pos/tags", &tagger.tags);
        self.parts.put_value("pos/guesses", &tagger.guesses);
        self.section("pos/dictionary/words", tagger.words);
        self.section("pos/dictionary/usual", tagger.usual);
        self.section("pos/dictionary/choices", tagger.choices);
        self.pos_rules("pos/spelling-rules", &tagger.spelling_rules);
        self.pos_rules("pos/context-rules", &tagger.context_rules);
    }

    fn pos_rules(&mut self, name: &str, rules: &[PosRuleV1]) {
        let numbers = |rule: &PosRuleV1| {
            [rule.from.into(), rule.to.into(), rule.template.into(), rule.feature]
        };
        rules.iter().flat_map(numbers).collect::<Array<u64>>().write(name, &mut self.parts);
    }
}

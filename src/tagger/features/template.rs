//! The kinds of feature that join several words. Models store hashes of these numbers, so none may change.

use crate::sections::stored_fields;

/// In these names a word is a token's key, and the neighbours are far left, left, right and far right.
#[derive(Clone, Copy)]
pub(super) enum Template {
    /// And the two numbers after it, one for each position in a sentence.
    ThreeShapes = 100,
    LeftAndOwn = 103,
    OwnAndRight,
    LeftAndShape,
    ShapeAndRight,
    BothLeft,
    BothRight,
    LeftAndRight,
    ThreeEndingHere,
    ThreeAround,
    ThreeStartingHere,
    FiveShapes,
    /// And the two numbers after it, as for `ThreeShapes`.
    CasesInDocument = 116,
    BothLeftAndShape = 120,
    BothRightAndShape,
    Gazetteer = 130,
    GazetteerAround,
    Listed,
    ListedAround,
    LastOfRun = 140,
    AfterRun,
    BeforeRun,
    PlaceInRun,
    NearOnRight,
    NearOnLeft,
    StartsLine = 150,
    EndsLine,
    /// The first of a number for each feature in `part_of_speech_features`.
    PartsOfSpeech = 200,
    /// The first of a number for each feature in `word_features`.
    GuessedWords = 300,
    /// The same features, of pieces in place of words.
    Pieces = 400,
}

/// Which of the costly features a model has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Templates {
    /// Its phrases are often in lower case, so no token is too plain to look at closely.
    pub(super) every_token: bool,
    pub(super) parts_of_speech: bool,
}

stored_fields!(Templates { every_token: "every-token", parts_of_speech: "parts-of-speech" });

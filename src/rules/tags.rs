//! The Penn Treebank's parts of speech, which the English model gives, under their universal names.

/// The tags that a universal part of speech mostly stands for, with spaces between them.
pub(crate) fn penn_tags(universal: &str) -> Option<&'static str> {
    Some(match universal {
        "ADJ" => "JJ JJR JJS",
        "ADP" => "IN RP",
        "ADV" => "RB RBR RBS WRB",
        "AUX" => "MD",
        "CCONJ" | "CONJ" => "CC",
        "DET" => "DT PDT",
        "INTJ" => "UH",
        "NOUN" => "NN NNS",
        "NUM" => "CD",
        "PART" => "POS TO",
        "PRON" => "PRP PRP$ WP WP$ WDT EX",
        "PROPN" => "NNP NNPS",
        "PUNCT" => ". , : `` '' -LRB- -RRB- HYPH NFP",
        "SCONJ" => "IN",
        "SYM" => "$",
        "VERB" => "VB VBD VBG VBN VBP VBZ",
        "X" => "FW LS ADD XX",
        _ => return None,
    })
}

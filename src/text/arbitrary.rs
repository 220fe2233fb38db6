//! What the property tests of every module share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Settings under which a property test tries the same `cases` on every run.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1996),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Text with the things that shift offsets and trip tokenisers.
pub(crate) fn any_text() -> impl Strategy<Value = String> {
    let awkward = [
        " ",
        " ",
        ", ",
        ". ",
        ".",
        "\r\n",
        "\n",
        "\n\n",
        "\t",
        "'",
        "’s",
        "n't",
        "-",
        "@",
        "#",
        "&",
        "http://",
        "www.",
        "U.S.",
        "e\u{301}",
        "👩‍👩‍👧",
        "\u{200D}",
        "東京",
        "。",
        "ﾊﾟ",
        "-\n",
        "\u{AD}",
        "\u{200B}",
        "²",
        ".org/",
        "İ",
        "ß",
        "\u{FEFF}",
    ];
    let piece = prop_oneof![
        6 => prop::sample::select(awkward.to_vec()).prop_map(str::to_owned),
        4 => "[A-Za-z]{1,12} ?",
        1 => "[0-9]{1,4}",
        1 => "[ -~]",
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

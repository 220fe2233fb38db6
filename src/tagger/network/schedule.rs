//! How long and how hard the network is trained. These settings were chosen on dev splits in several
//! languages and fields.

/// What makes training harder than tagging, or cheaper than the exact gradient.
#[derive(Clone, Copy, Default)]
pub(super) struct Regularisation {
    /// The chances that one use of a sparse feature is dropped, and all those of one word.
    pub(super) feature_dropout: f32,
    pub(super) word_dropout: f32,
    /// The chances that a hidden unit is dropped, and the vector in a slot.
    pub(super) unit_dropout: f32,
    pub(super) slot_dropout: f32,
    /// The chance that a token has no hidden layer, which keeps the sparse part able to stand alone.
    pub(super) layer_dropout: f32,
    /// Taken from the gold tag's score, outside a phrase and in one. The second favours recall.
    pub(super) margins: [f32; 2],
    /// A token whose gold tag's gradient is less is mostly skipped, and else scaled up to this.
    pub(super) least_gradient: f32,
}

pub(super) struct Schedule {
    pub(super) batch_size: usize,
    /// Adam's first step for the matrices. It falls in a line to 0.
    pub(super) dense_rate: f32,
    pub(super) regularisation: Regularisation,
}

impl Schedule {
    pub(super) fn new(sentences: usize, has_base: bool) -> Self {
        // A corpus of 100 sentences is soon learned by heart, and one of 3,000 is not.
        let size = ((sentences as f32 / 100.0).ln() / 30_f32.ln()).clamp(0.0, 1.0);
        let by_size = |small: f32, large: f32| small + size * (large - small);
        Self {
            batch_size: (sentences / 100).clamp(4, 16),
            dense_rate: if has_base { by_size(0.001, 0.0015) } else { 0.003 },
            regularisation: Regularisation {
                feature_dropout: by_size(0.6, 0.4),
                word_dropout: by_size(0.15, 0.08),
                unit_dropout: 0.15,
                slot_dropout: by_size(0.1, 0.04),
                layer_dropout: by_size(0.1, 0.15),
                margins: [by_size(3.0, 1.75), by_size(5.0, 2.25)],
                least_gradient: 0.02,
            },
        }
    }
}

/// A small corpus needs more passes.
pub(crate) fn usual_epochs(sentences: usize, tokens: usize) -> usize {
    if tokens > 1_000_000 { 6 } else { (5000 / sentences.max(1)).clamp(12, 60) }
}

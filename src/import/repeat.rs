//! How often a token of a pattern occurs: spaCy's `OP`.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Repeat {
    pub(super) min: usize,
    /// Absent if there is no limit.
    pub(super) max: Option<usize>,
}

impl Repeat {
    pub(super) const ONCE: Self = Self { min: 1, max: Some(1) };

    pub(super) fn parse(operator: &str) -> Option<Self> {
        let (min, max) = match operator {
            "1" | "!" => (1, Some(1)),
            "?" => (0, Some(1)),
            "*" => (0, None),
            "+" => (1, None),
            _ => {
                let counts = operator.strip_prefix('{')?.strip_suffix('}')?;
                match counts.split_once(',').unwrap_or((counts, counts)) {
                    ("", max) => (0, Some(max.parse().ok()?)),
                    (min, "") => (min.parse().ok()?, None),
                    (min, max) => (min.parse().ok()?, Some(max.parse().ok()?)),
                }
            }
        };
        max.is_none_or(|max| min <= max).then_some(Self { min, max })
    }

    /// How many copies of the item a pattern holds once this is written out.
    pub(super) fn copies(self) -> usize {
        self.max.unwrap_or(self.min).max(1)
    }

    /// The items that match `item` this often.
    pub(super) fn apply(self, item: &str) -> String {
        match (self.min, self.max) {
            (1, Some(1)) => item.to_owned(),
            (0, Some(1)) => format!("(opt {item})"),
            (0, None) => format!("(opt (some {item}))"),
            (1, None) => format!("(some {item})"),
            (min, Some(max)) => format!("(repeat {min} {max} {item})"),
            (min, None) => {
                let first = Self { min: min - 1, max: Some(min - 1) };
                format!("{} (some {item})", first.apply(item))
            }
        }
    }
}

//! The words of a `def-terms`. Written out it holds its table; by name it only refers to it.

use super::{NamedItems, Words};
use crate::error::counted;
use crate::rules::parse::TERMS_KEYWORDS;
use crate::rules::syntax::Terms;
use crate::terms::{CaseFolding, Columns, Matching};

impl Words {
    pub(super) fn terms(&mut self, terms: &Terms) -> &mut Self {
        let label = terms.label.as_str();
        if TERMS_KEYWORDS.contains(&label) {
            self.string(label)
        } else {
            self.word(label)
        };
        self.option("force", terms.force).option("link-only", terms.link_only);
        let table = &terms.dictionary.table;
        let matching = &terms.dictionary.matching;
        match (self.named_items, &terms.file) {
            (NamedItems::ByName, Some((path, columns))) => {
                self.bare("file").string(path).columns(columns).matching(matching)
            }
            (NamedItems::ByName, None) => self
                .bare("table")
                .string(&format!("… {}", counted(table.row_count(), "row")))
                .matching(matching),
            (NamedItems::WrittenOut, _) => {
                let (columns, text) = Columns::with_csv_of(table);
                self.columns(&columns).matching(matching).bare("table").string(&text)
            }
        }
    }

    fn columns(&mut self, columns: &Columns) -> &mut Self {
        self.each(&columns.id, |words, id| words.bare("id").string(id));
        self.option("names", !columns.names.is_empty()).strings(&columns.names);
        self.each(&columns.separator, |words, separator| words.bare("separator").string(separator));
        self.each(&columns.label, |words, label| words.bare("label-column").string(label))
    }

    fn matching(&mut self, matching: &Matching) -> &mut Self {
        let folds = [
            ("case", matching.case == CaseFolding::Full),
            ("smart-case", matching.case == CaseFolding::Smart),
            ("accents", matching.folds_accents),
            ("punctuation", matching.folds_punctuation),
        ];
        self.option("fold", folds.iter().any(|fold| fold.1));
        self.each(folds, |words, (fold, is_set)| words.option(fold, is_set));
        self.option("equate", !matching.equated.is_empty());
        self.each(&matching.equated, |words, group| words.group(|words| words.strings(group)));
        self.option("typos", matching.allows_typo).option("1", matching.allows_typo)
    }
}

//! Notices the flags for reading that no input had a use for.

use crate::corpus::{Purpose, ReadOptions, Warnings};
use crate::error::{Error, Result, without_effect};

/// Which of the flags some input has had a use for.
#[derive(Default)]
pub(super) struct UsedFlags {
    pub(super) field: bool,
    pub(super) tag_column: bool,
    pub(super) label_names: bool,
    pub(super) offsets: bool,
    /// The fields of a JSON record that lacked the one that `--tag-column` names.
    pub(super) json_fields: Option<String>,
}

impl UsedFlags {
    /// Warns of each idle flag, after the last input, which is `place`.
    pub(super) fn report(
        &self,
        options: &ReadOptions,
        purpose: Purpose,
        place: &str,
        warnings: &mut Warnings,
    ) -> Result<()> {
        // The flags were given for the gold file.
        if options.is_prediction {
            return Ok(());
        }
        if let Some((wanted, fields)) = options.tag_column.as_ref().zip(self.json_fields.as_ref())
            && !self.tag_column
        {
            return Err(Error::input(format!("no record has a field `{wanted}`"))
                .in_file(place)
                .with_cure(format!(
                    "give --tag-column the field of annotations; there are: {fields}"
                )));
        }
        let unless_unread = |reason| match purpose {
            Purpose::Text => "the input's annotations are not read",
            Purpose::Annotations => reason,
        };
        let flags = [
            ("--field", options.field.is_some() && !self.field, "there is no field of text"),
            (
                "--tag-column",
                options.tag_column.is_some() && !self.tag_column,
                unless_unread("this format has no columns or fields"),
            ),
            (
                "--label-names",
                !options.label_names.is_empty() && !self.label_names,
                unless_unread("no tag is a number"),
            ),
            (
                "--offsets",
                !options.offsets.is_empty() && !self.offsets,
                unless_unread("there are no spans in JSON"),
            ),
        ];
        for (flag, is_idle, reason) in flags {
            for warning in without_effect([(flag, is_idle)], reason) {
                warnings.add(&warning, place);
            }
        }
        Ok(())
    }
}

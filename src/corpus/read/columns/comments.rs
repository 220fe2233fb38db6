//! The lines of a column file that hold no token.

use super::tag;

pub(super) fn is_document_mark(line: &str) -> bool {
    line.trim_start_matches('"').starts_with("-DOCSTART-") || line.starts_with("# newdoc")
}

/// `#` and `#hashtag` are tokens; only a line that also fails as a row is taken for a comment.
pub(super) fn looks_like_comment(line: &str) -> bool {
    let is_row_of_hash =
        || line.split_whitespace().last().is_some_and(|last| tag::parse(last).is_some());
    let is_remark = line.strip_prefix("# ").is_some_and(|rest| !rest.trim().is_empty());
    let is_setting = line.starts_with('#') && (line.contains(" = ") || line.starts_with("#FORMAT"));
    is_setting
        || line.starts_with("#begin doc")
        || line.starts_with("#end doc")
        || (is_remark && !is_row_of_hash())
}

//! The lines of a column file that hold no token.

use super::tag;

pub(super) fn is_document_mark(line: &str) -> bool {
    line.trim_start_matches('"').starts_with("-DOCSTART-")
        || ["# newdoc", "#newdoc", "#begin document"].iter().any(|mark| line.starts_with(mark))
}

/// The id that a document's mark gives it.
pub(super) fn document_id(mark: &str) -> Option<&str> {
    let id = mark.strip_prefix("#begin document").or_else(|| Some(mark.split_once('=')?.1))?;
    Some(id.trim()).filter(|id| !id.is_empty())
}

/// `#` and `#hashtag` are tokens; only a line that also fails as a row is taken for a comment.
pub(super) fn looks_like_comment(line: &str) -> bool {
    let is_row_of_hash =
        || line.split_whitespace().last().is_some_and(|last| tag::parse(last).is_some());
    let is_remark = line.strip_prefix("# ").is_some_and(|rest| !rest.trim().is_empty());
    let is_setting = line.starts_with('#') && line.contains(" = ");
    is_setting || line.starts_with("#end doc") || (is_remark && !is_row_of_hash())
}

/// Whether `line` is a hashtag alone, which is more likely a row that lacks its tag than a comment.
pub(super) fn is_hashtag(line: &str) -> bool {
    let word = line.trim_end().strip_prefix('#');
    word.is_some_and(|word| !word.is_empty() && word.chars().all(char::is_alphanumeric))
}

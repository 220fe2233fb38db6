//! Tells mail by its opening bytes.

/// A letter that someone typed may open with `From:` and `Subject:`, but has none of these.
const TELLING_HEADERS: [&str; 6] = [
    "message-id",
    "mime-version",
    "return-path",
    "delivered-to",
    "content-transfer-encoding",
    "x-mailer",
];

/// Whether a file that opens with `head` is mail.
pub(super) fn is_mail(head: &[u8], extension: &str) -> bool {
    if matches!(extension, "eml" | "mbox" | "mbx") {
        return true;
    }
    let head = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(head);
    let is_mbox = head.starts_with(b"From ");
    let mut names = Vec::new();
    for line in head.split_inclusive(|&byte| byte == b'\n').skip(usize::from(is_mbox)) {
        let is_folded = !names.is_empty() && matches!(line, [b' ' | b'\t', ..]);
        match header_name(line) {
            Some(name) => names.push(name.to_ascii_lowercase()),
            None if is_folded => {}
            None => break,
        }
    }
    let has = |name: &str| names.iter().any(|found| found == name);
    let is_told = TELLING_HEADERS.into_iter().any(has);
    (is_told && names.len() > 1) || (has("from") && (is_mbox || has("content-type")))
}

pub(super) fn header_name(line: &[u8]) -> Option<&str> {
    let is_of_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    let length = line.iter().position(|byte| !is_of_name(byte))?;
    str::from_utf8(&line[..length]).ok().filter(|_| length > 0 && line[length] == b':')
}

//! Mail: one message in a file, or many in an mbox.

mod message;

use encoding_rs::X_USER_DEFINED;

pub(crate) use message::{Body, MailHeader, Mailbox, Piece, Transfer, pieces};

use super::html;
use super::input::TextInput;
use super::mail_head::header_name;
use super::parser::{FormatParser, ReadContext};
use crate::error::{Error, Result};
use crate::files::whole::with_plain_line_ends;
use crate::text::Document;

const MAX_MESSAGE_MIB: usize = 128;
const SHOWN_HEADERS: [&str; 6] = ["From", "To", "Cc", "Bcc", "Date", "Subject"];

/// Cuts a file into its messages.
#[derive(Default)]
pub(super) struct Messages {
    is_mbox: Option<bool>,
}

impl Messages {
    /// The bytes of the next message, with the `From ` line that opens it in an mbox.
    pub(super) fn next(&mut self, input: &mut TextInput) -> Result<Option<Vec<u8>>> {
        let mut message = String::new();
        let first_line = input.line();
        while let Some(length) = input.line_length()? {
            let is_separator = input.pending().starts_with("From ");
            if *self.is_mbox.get_or_insert(is_separator) && is_separator && !message.is_empty() {
                // Not every writer escapes a line of the body that opens with this word.
                input.fill_to(length + 100)?;
                if header_name(&input.pending().as_bytes()[length..]).is_some() {
                    break;
                }
            }
            if message.len() > MAX_MESSAGE_MIB << 20 {
                let error = Error::input(format!("this message is over {MAX_MESSAGE_MIB} MiB"));
                let error = error.at_line(first_line).with_cure("take its attachments out");
                return Err(input.fatal(error));
            }
            message += input.take(length);
        }
        if input.encoding() == X_USER_DEFINED {
            return Ok((!message.is_empty()).then(|| X_USER_DEFINED.encode(&message).0.into()));
        }
        Ok((!message.is_empty()).then(|| message.into()))
    }
}

/// A document a message: the headers that a mail program shows, and the body.
#[derive(Default)]
pub(super) struct MailParser(Messages);

impl FormatParser for MailParser {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        let line = input.line();
        let Some(mut message) = self.0.next(input)? else { return Ok(None) };
        // The parser of mail knows no line end that is a carriage return alone.
        if !message.contains(&b'\n') {
            message.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        let is_mbox = self.0.is_mbox == Some(true);
        let id = if is_mbox { input.place(line) } else { input.name().into() };
        let mut text = String::new();
        for (_, piece) in pieces(&message).map_err(|error| error.at_line(line))? {
            match piece {
                Piece::Header(header) => {
                    let is_it = |name: &&str| name.eq_ignore_ascii_case(&header.name);
                    if let Some(name) = SHOWN_HEADERS.into_iter().find(is_it) {
                        text += &format!("{name}: {}\n", header.text);
                    }
                }
                Piece::Body(body) if body.is_shown => {
                    let words = if body.is_html { html::text_of(&body.text)? } else { body.text };
                    text += if text.is_empty() { "" } else { "\n" };
                    text += &with_plain_line_ends(words.trim_end());
                    text += "\n";
                }
                Piece::Attachment => context.warnings.add("left out an attachment", &id),
                Piece::Body(_) | Piece::AttachmentHeader | Piece::Loose(_) => {}
            }
        }
        Ok(Some(Document { id: Some(id), ..Document::new(text) }))
    }
}

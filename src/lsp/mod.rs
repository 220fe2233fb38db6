//! A language server for rule files, over standard input and output.
//!
//! One thread answers requests from the outlines of the files. Another loads and runs the rules, which
//! may take long, and sends what is wrong with them.

mod buffers;
mod built_in;
mod checker;
mod completion;
mod diagnostics;
mod highlight;
mod hover;
mod project;
mod rename;
mod server;
mod text;
mod transport;
mod uri;

use std::io;

use lsp_server::Message;

pub(crate) use diagnostics::Models;
use server::Server;

use crate::error::{Error, Result};

/// Serves one editor, until it says to exit or goes away.
pub(crate) fn serve(models: Models) -> Result<()> {
    let mut server = Server::new(models)?;
    let mut input = io::stdin().lock();
    loop {
        match transport::receive(&mut input) {
            Ok(Some(Message::Request(request))) => transport::send(server.answer(request)),
            Ok(Some(Message::Notification(notice))) if notice.method == "exit" => break,
            Ok(Some(Message::Notification(notice))) => server.take(notice),
            Ok(Some(Message::Response(_))) => {}
            Ok(None) => break,
            Err(error) if error.kind() == io::ErrorKind::InvalidData => transport::refuse(),
            Err(error) => return Err(Error::io("read the editor's message", &error)),
        }
    }
    if !server.is_shut_down() {
        return Err(Error::input("the editor left without asking the server to shut down")
            .with_cure(
                "`phraser lsp` is for an editor to run; the manual says how to set one up",
            ));
    }
    Ok(())
}

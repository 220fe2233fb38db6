//! Who may use the server.

use std::env;
use std::net::IpAddr;

use axum::http::header::AUTHORIZATION;
use axum::http::{HeaderMap, StatusCode};

use crate::error::{Error, Result};
use crate::http::{Refusal, local_host};

/// A flag would show in the list of processes.
const VARIABLE: &str = "PHRASER_TOKEN";
const SHORTEST_TOKEN: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Access {
    /// Any program on this machine, but no web page.
    Local,
    /// Whoever has the token with this hash. Hashes are compared in constant time, and hide its length.
    Token(blake3::Hash),
}

impl Access {
    /// For a server that listens on `host`.
    pub(crate) fn from_environment(host: IpAddr) -> Result<Self> {
        let cure = format!("set {VARIABLE} to a secret, such as `openssl rand -hex 16` prints");
        let Some(token) = env::var_os(VARIABLE) else {
            if host.is_loopback() {
                return Ok(Self::Local);
            }
            let cause = format!("other machines may reach {host}, so the server needs a token");
            return Err(Error::usage(cause).with_cure(cure));
        };
        let token = token.as_encoded_bytes().trim_ascii();
        if token.len() < SHORTEST_TOKEN || !token.iter().all(u8::is_ascii_graphic) {
            let cause = format!(
                "a token needs at least {SHORTEST_TOKEN} characters, all ASCII and none a space"
            );
            return Err(Error::usage(cause).with_cure(cure));
        }
        Ok(Self::Token(blake3::hash(token)))
    }

    pub(super) fn needs_token(self) -> bool {
        matches!(self, Self::Token(_))
    }

    pub(super) fn check(self, headers: &HeaderMap) -> Result<(), Refusal> {
        match self {
            Self::Local if local_host(headers).is_some() => Ok(()),
            Self::Local => {
                let message = format!(
                    "this server answers no web page, and no name but localhost or a loopback \
                     address; start it with {VARIABLE} to use another name"
                );
                Err(Refusal::new(StatusCode::FORBIDDEN, message))
            }
            Self::Token(hash) if bearer_token(headers).map(blake3::hash) == Some(hash) => Ok(()),
            Self::Token(_) => {
                let message = "send the server's token, as `Authorization: Bearer TOKEN`";
                Err(Refusal::new(StatusCode::UNAUTHORIZED, message))
            }
        }
    }
}

fn bearer_token(headers: &HeaderMap) -> Option<&[u8]> {
    let (scheme, token) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim().as_bytes())
}

//! Another site's page can send requests to this machine, and can have its own name resolve to it. Its
//! origin or that name gives it away.

use std::net::IpAddr;

use axum::http::HeaderMap;
use axum::http::header::{HOST, ORIGIN};
use axum::http::uri::Authority;

/// The host that a request names, if that is loopback and no other site's page sent it.
pub(crate) fn local_host(headers: &HeaderMap) -> Option<Authority> {
    let named = headers.get(HOST)?.as_bytes();
    let origin = headers.get(ORIGIN).map(|origin| origin.as_bytes());
    if origin.is_some_and(|origin| origin.strip_prefix(b"http://") != Some(named)) {
        return None;
    }
    let authority = Authority::try_from(named).ok()?;
    let host = authority.host().trim_matches(['[', ']']);
    let is_loopback = host.eq_ignore_ascii_case("localhost")
        || host.parse().is_ok_and(|address: IpAddr| address.is_loopback());
    is_loopback.then_some(authority)
}

//! The OpenAPI description, fitted to the flags that the server was started with.
//!
//! After a change, check it against a running server with `schemathesis run URL/openapi.json`.

use serde_json::{Value, json};

use super::access::Access;
use crate::corpus::ReadOptions;

pub(super) fn description(read: &ReadOptions, access: Access) -> String {
    let mut description: Value =
        serde_json::from_str(include_str!("openapi.json")).expect("the tests read it");
    description["info"]["version"] = json!(env!("CARGO_PKG_VERSION"));
    if access.needs_token() {
        description["security"] = json!([{"token": []}]);
    }
    if let Some(field) = &read.field {
        let record = &mut description["components"]["schemas"]["Record"];
        let holder = |name: &str, inner: Value| json!({"type": "object", "required": [name], "properties": {name: inner}});
        let text = record["properties"]["text"].take();
        *record = match field.split_once('.') {
            Some((outer, inner)) => holder(outer, holder(inner, json!({"type": "string"}))),
            None => holder(field, text),
        };
    }
    description.to_string()
}

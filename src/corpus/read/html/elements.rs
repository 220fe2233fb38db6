//! What each element does to a page's text, after the HTML standard's section on rendering.

use html5gum::{StartTag, State};

/// Whether the element stands apart from the text around it. Cells do, so that no name spans two.
pub(super) fn is_block(name: &str) -> bool {
    const BLOCKS: &[&str] = &[
        "address",
        "article",
        "aside",
        "blockquote",
        "body",
        "caption",
        "center",
        "dd",
        "details",
        "dialog",
        "dir",
        "div",
        "dl",
        "dt",
        "fieldset",
        "figcaption",
        "figure",
        "footer",
        "form",
        "header",
        "hgroup",
        "hr",
        "legend",
        "li",
        "main",
        "menu",
        "nav",
        "ol",
        "optgroup",
        "option",
        "p",
        "search",
        "section",
        "select",
        "summary",
        "table",
        "tbody",
        "td",
        "text",
        "tfoot",
        "th",
        "thead",
        "tr",
        "ul",
    ];
    BLOCKS.contains(&name) || is_heading(name) || keeps_spaces(name)
}

pub(super) fn is_heading(name: &str) -> bool {
    matches!(name.as_bytes(), [b'h', b'1'..=b'6'])
}

/// Whether the element is a box in a line, which parts the words on its two sides.
pub(super) fn is_box(name: &str) -> bool {
    matches!(name, "button" | "iframe" | "img" | "input" | "label" | "svg" | "video")
}

/// Whether pages often set the element apart from its neighbours by style alone, as in a menu.
pub(super) fn may_be_item(name: &str) -> bool {
    matches!(name, "a" | "span" | "time")
}

pub(super) fn keeps_spaces(name: &str) -> bool {
    matches!(name, "listing" | "plaintext" | "pre" | "textarea" | "xmp")
}

/// Whether the element has no content and no end tag.
pub(super) fn is_void(name: &str) -> bool {
    const VOID: &[&str] = &[
        "area", "base", "br", "col", "embed", "frame", "hr", "img", "input", "link", "meta",
        "param", "source", "track", "wbr",
    ];
    VOID.contains(&name)
}

/// Whether a file that opens with this element is likelier HTML than other markup.
pub(super) fn may_open_page(name: &str) -> bool {
    name != "text"
        && (is_block(name) || matches!(name, "a" | "script" | "span" | "style" | "title"))
}

/// The state in which the element's content is read, if tags in it are no tags.
pub(super) fn raw_state(name: &str) -> Option<State> {
    match name {
        "noframes" => Some(State::RawText),
        _ => html5gum::naive_next_state(name.as_bytes()),
    }
}

pub(super) fn is_hidden(name: &str, tag: &StartTag<()>) -> bool {
    // The readings in `rt` are shown above the line. In it they would cut a name in two.
    const UNSEEN: &[&str] = &[
        "annotation",
        "audio",
        "canvas",
        "datalist",
        "defs",
        "desc",
        "iframe",
        "metadata",
        "noembed",
        "noframes",
        "noscript",
        "rp",
        "rt",
        "script",
        "style",
        "template",
        "title",
        "video",
    ];
    let attribute = |name: &str| tag.attributes.get(name.as_bytes());
    // A page that hides all of itself does so only until its script has run.
    if matches!(name, "html" | "head" | "body") {
        return false;
    }
    UNSEEN.contains(&name)
        || attribute("hidden").is_some()
        || (name == "dialog" && attribute("open").is_none())
        || attribute("style").is_some_and(|style| style_hides(&String::from_utf8_lossy(style)))
}

fn style_hides(style: &str) -> bool {
    let style = style.to_ascii_lowercase();
    style.split(';').filter_map(|rule| rule.split_once(':')).any(|(property, value)| {
        let value = value.split('!').next().unwrap_or_default();
        matches!((property.trim(), value.trim()), ("display", "none") | ("visibility", "hidden"))
    })
}

/// Whether a start tag `next` ends the element `open`, whose end tag may be left out.
pub(super) fn is_ended_by(open: &str, next: &str) -> bool {
    let is_row_group = matches!(next, "tbody" | "tfoot" | "thead");
    match open {
        "p" => is_block(next) && !matches!(next, "select" | "text" | "textarea"),
        "li" => next == "li",
        "dd" | "dt" => matches!(next, "dd" | "dt"),
        "rp" | "rt" => matches!(next, "rb" | "rp" | "rt"),
        "option" => matches!(next, "option" | "optgroup"),
        "optgroup" => next == "optgroup",
        "caption" | "colgroup" | "td" | "th" => is_row_group || matches!(next, "td" | "th" | "tr"),
        "tr" => is_row_group || next == "tr",
        "tbody" | "tfoot" | "thead" => is_row_group,
        _ => false,
    }
}

/// Whether a start tag `next` inside the element `open` can end nothing outside it.
pub(super) fn shields(open: &str, next: &str) -> bool {
    let is_table_part = matches!(next, "tbody" | "td" | "tfoot" | "th" | "thead" | "tr");
    match open {
        "table" | "template" => true,
        "button" | "datalist" | "dl" | "menu" | "ol" | "ruby" | "select" | "svg" | "ul" => {
            !is_table_part
        }
        _ => false,
    }
}

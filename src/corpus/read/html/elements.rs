//! What each element does to a page's text, after the HTML standard's section on rendering.

/// Whether the element stands apart from the text around it. Cells do, so that no name spans two.
pub(crate) fn is_block(name: &str) -> bool {
    const BLOCKS: &[&str] = &[
        "address",
        "article",
        "aside",
        "blockquote",
        "body",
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
        "text",
        "ul",
    ];
    BLOCKS.contains(&name) || is_table_part(name) || is_heading(name) || keeps_spaces(name)
}

pub(super) fn is_table_part(name: &str) -> bool {
    matches!(name, "caption" | "table" | "tbody" | "td" | "tfoot" | "th" | "thead" | "tr")
}

fn is_heading(name: &str) -> bool {
    matches!(name.as_bytes(), [b'h', b'1'..=b'6'])
}

/// Whether the element is a box in a line, which parts the words on its two sides.
pub(super) fn is_box(name: &str) -> bool {
    matches!(name, "button" | "iframe" | "img" | "input" | "label" | "svg" | "video")
}

/// Whether the element is a whole of its own, which pages set apart from one like it or from a `span`
/// by a style sheet alone, as in a menu.
pub(super) fn is_item(name: &str) -> bool {
    matches!(name, "a" | "time")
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

pub(super) fn is_unseen(name: &str) -> bool {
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
    UNSEEN.contains(&name)
}

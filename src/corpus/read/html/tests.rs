use proptest::prelude::*;

use super::parse::parse;
use super::{declared_encoding, is_page, page};
use crate::text::seeded;

fn visible_text(source: &str) -> String {
    page::visible_text(&parse(source, false).unwrap())
}

#[test]
fn a_page_gives_the_text_that_a_browser_shows() {
    let cases = [
        ("<p>In&ecirc;s  <b>Pra</b>do\r\n &amp; <i>co</i>.</p>", "Inês Prado & co."),
        ("<h1>Oslo</h1>Ada<div><p>Byron</div>left", "Oslo\n\nAda\n\nByron\n\nleft"),
        ("<table><tr><td>Ada<td>Lima<tr><th>Bo</table>", "Ada\n\nLima\n\nBo"),
        ("a<br>b<br/> <br>c<img src=x>d<wbr>e", "a\nb\n\nc de"),
        ("a<pre>\n b\n  <b>c</b>\n</pre> d  e", "a\n\n b\n  c\n\nd e"),
        ("<head><title>T</title><style>p{}</style><meta name=a></head>a<!-- b -->", "a"),
        ("<script>if (a<b) write('</p><p>x')</script>a<noscript>b</noscript>", "a"),
        ("<template><p>x</p></template>a<script/>y</script>b<svg><title/></svg>c", "ab c"),
        ("<span><div hidden>x</span>y</div>a", "a"),
        ("<a hidden>x<a>a</a><h1 hidden>y<h2>b</h2>", "a\n\nb"),
        ("<b hidden>x<p>y</b>a</p><table><td>c</td>b</table>", "a\n\nb\n\nc"),
        ("<div hidden><div>x</div>y</div>a<b style='DISPLAY: none !important'>z</b>", "a"),
        ("<p hidden>x<p>a<ul><li hidden>y<ul><li>z</ul><li>b</ul>", "a\n\nb"),
        ("<table><tr hidden><td>x<tr><td hidden>y<td>a</table>", "a"),
        ("<input hidden>a<dialog>x</dialog> 1 < 2", "a 1 < 2"),
        ("<ruby>東<rp>(<rt>とう<rp>)</ruby>京", "東京"),
        ("<span>By</span><a><b>Ada</b></a><a>Bo</a> Mc<span>Coy</span>", "By Ada Bo McCoy"),
        ("<span>A</span><span>da</span> <a>東京</a><a>都</a>", "Ada 東京都"),
        ("Byron<sup>1</sup> 2 km<sup>2</sup> M<sup>me</sup>", "Byron 1 2 km2 Mme"),
    ];
    for (page, text) in cases {
        assert_eq!(visible_text(page), text, "{page}");
    }
    let xhtml = parse("<head><title/><script src='s'/></head>a<br/>b", true).unwrap();
    assert_eq!(page::visible_text(&xhtml), "a\nb");
}

#[test]
fn an_elements_own_style_counts_as_in_a_browser() {
    let cases = [
        ("<span>Mc</span><span>Allister</span>", "McAllister"),
        ("<div style='white-space:pre-wrap'>a  b\n<i>c\nd</i></div>e\nf", "a  b\nc\nd\n\ne f"),
        ("<div style='white-space:pre-line'>a  b \n c\n\nd</div>", "a b\nc\n\nd"),
        ("<pre>a\n<b style='white-space:normal'>b\nc</b></pre>", "a\nb c"),
        ("<span style=display:block>a</span><span style=display:block>b</span>", "a\n\nb"),
        ("<p style=display:flex><i>a<b>b</b></i><i>c</i>", "ab\n\nc"),
        ("a<i style=float:right>b</i>c<i style=position:fixed>d</i>", "a\n\nb\n\nc\n\nd"),
        ("<div style=display:inline>a</div>b<li style=display:inline-block>c", "ab c"),
        ("<p style=visibility:hidden>x<b>y<i style=visibility:visible>a</i></b>z", "a"),
        ("<p hidden><i style=visibility:visible>x</i><p style=visibility:collapse>y", ""),
        ("<p style='display:none;display:block'>a<p hidden style=display:block>b", "a\n\nb"),
        ("<p style='display:none ! important;display:block'>x", ""),
        ("<p style='display:none;display:blokc'>x<p style='display:/*;*/none'>y", ""),
        ("<p style='/* a;display:none; */font:\";display:none;\";b:url(;display:none;)'>a", "a"),
        ("<b style=visibility:hidden>x<p>y</b>a<input type=hidden>b", "ab"),
        ("<body style='display:none;white-space:pre'>a\nb", "a\nb"),
    ];
    for (page, text) in cases {
        assert_eq!(visible_text(page), text, "{page}");
    }
}

#[test]
fn tags_that_are_never_closed_change_nothing() {
    let rest = "<script>x</script><div hidden><div>y</div>z</div><div style=display:none>x</div>\
        <div style=visibility:hidden><div>y</div>z</div><h1>a</h1>b<table><td>c<td>d";
    for opening in ["<div>", "<font>", "<b><i>", "<ul><li>", "<p><b>", "<div style=float:left>"] {
        let page = opening.repeat(1100) + rest;
        assert_eq!(visible_text(&page), "a\n\nb\n\nc\n\nd", "{opening}");
    }
    let coloured = String::from_iter((0..1000).map(|colour| format!("<p><font color={colour}>a")));
    assert!(parse(&coloured, false).unwrap().values().len() < 7000);
    let error = parse(&"<table><td>\n".repeat(1000), false).err().unwrap();
    assert!(error.to_string().starts_with("line 256: the page's elements are nested"), "{error}");
}

#[test]
fn a_declared_encoding_is_found_as_a_browser_finds_it() {
    let cases = [
        ("<meta content='on charset=koi8-r'><meta charset=cp1251>", Some("windows-1251")),
        ("<meta http-equiv=content-type content='text/html; charset=koi8-r'>", Some("KOI8-R")),
        ("Note <!-- <meta charset=gbk> --><meta charset=x><meta charset=l2>", Some("ISO-8859-2")),
        ("<meta charset=x-user-defined>", Some("windows-1252")),
        ("<?xml version='1.0' encoding='EUC-KR'?><a/>", Some("EUC-KR")),
        ("<meta charset=utf-16>", None),
    ];
    for (head, name) in cases {
        let declared = declared_encoding(head.as_bytes(), "html");
        assert_eq!(declared.map(|encoding| encoding.name()), name, "{head}");
    }
    assert_eq!(declared_encoding(b"Write <meta charset=gbk>", "txt"), None);
}

#[test]
fn a_page_is_told_from_other_text_with_tags() {
    let pages = [
        "<!doctype HTML>a",
        "<?xml version='1.0'?><!-- saved --><html xmlns='x'><body>a",
        " <p class=a>Ada</p>",
    ];
    for page in pages {
        assert!(is_page(&["", page], ""), "{page}");
    }
    for text in ["<html> opens a page", "<ada> hello", "Use <p>a</p>", "<note>a</note>"] {
        assert!(!is_page(&[text], ""), "{text}");
    }
    assert!(is_page(&["Ada"], "htm") && !is_page(&["<p>Ada</p>"], "md"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_markup_is_read_and_no_word_is_lost_between_inline_tags(
        soup in "(</?(p|a|b|td|li|ul|pre|script|table|rt|svg|template|frameset|select)( hidden)?/?>|<!--|-->|&#?[a-z0-9]{0,4};?|[<> \n\0é東a]){0,40}",
        words in prop::collection::vec("[a-zé東]{1,5}", 1..9),
    ) {
        let text = visible_text(&soup);
        prop_assert!(text.trim_end() == text && !text.contains('\0'));
        prop_assert_eq!(visible_text(&words.join("<b>\n</i> ")), words.join(" "));
    }
}

//! Mail and web pages, redacted and tagged.

use crate::common::Folder;
use crate::redacting::redacted;

const MESSAGE: &[u8] = b"From ingrid@example.org Mon Mar  3 09:00:00 2025
From: \"Solberg, Ingrid\" <ingrid@example.org>
To: =?iso-8859-1?Q?Jos=E9_Ruiz?= <jr@example.org>,
 desk@example.org
Subject: =?utf-8?B?Rm9yIEpvc8OpIFJ1?= =?utf-8?Q?iz?=
Message-ID: <41=ingrid=x@example.org>
Content-Type: multipart/mixed; boundary=\"outer\"

A preamble by Solberg.
--outer
Content-Type: multipart/alternative; boundary=inner

--inner
Content-Type: text/plain; charset=iso-8859-1
Content-Transfer-Encoding: quoted-printable

Jos=E9, the caf=E9 is shut. Ingrid Sol=
berg
--inner
Content-Type: text/html; charset=iso-8859-1

<p>Jos&eacute;, the caf\xE9 is shut. <a href=\"mailto:jr&#64;example.org\">Ingrid <b>Sol</b>berg</a>
--inner--
";
const ATTACHMENT: &[u8] = b"--outer
Content-Type: application/pdf; name=\"Solberg.pdf\"
Content-Transfer-Encoding: base64

JVBERi0xLjQK
";
const END: &[u8] = b"--outer--\n\n";

#[test]
fn each_header_and_each_form_of_the_body_is_redacted() {
    let expected = "From <EMAIL_1> Mon Mar  3 09:00:00 2025
From: \"<PER_1>\" <EMAIL_1@redacted.invalid>
To: \"<PER_2>\" <EMAIL_2@redacted.invalid>, EMAIL_3@redacted.invalid
Subject: For <PER_2>
Message-ID: <EMAIL_4@redacted.invalid>
Content-Type: multipart/mixed; boundary=\"outer\"

A preamble by <PER_1>.
--outer
Content-Type: multipart/alternative; boundary=inner

--inner
Content-Type: text/plain; charset=iso-8859-1
Content-Transfer-Encoding: quoted-printable

<PER_2>, the caf=E9 is shut. <PER_1>
--inner
Content-Type: text/html; charset=iso-8859-1

<p>&lt;PER_2&gt;, the caf\u{FFFD} is shut. <a href=\"mailto:&lt;EMAIL_2&gt;\">&lt;PER_1&gt;<b></b></a>
--inner--
--outer--

";
    assert_eq!(redacted("inbox", [MESSAGE, END].concat(), ""), expected);
}

#[test]
fn an_attachment_is_dropped_and_counted() {
    let folder = Folder::new();
    folder.write("a.mbox", [MESSAGE, ATTACHMENT, END].concat().repeat(2));
    let said = folder.fails(0, "phraser redact a.mbox -o safe.mbox --mapping map");
    assert!(said.contains(" in 2 records") && said.ends_with("dropped 2 attachments\n"), "{said}");
    let safe = folder.ok("tail -n 5 safe.mbox");
    assert_eq!(safe, "--outer\n\n[attachment dropped]\n--outer--\n\n");
    assert!(!folder.read("map").contains("JVBER"));
}

#[test]
fn a_reply_by_mail_gets_its_names_encoded() {
    let folder = Folder::new();
    folder.write("a.mbox", [MESSAGE, END].concat());
    folder.write("b.eml", "To: \"<PER_2>\" <EMAIL_2@redacted.invalid>\r\n\r\nHello <PER_1>\r\n");
    assert_eq!(
        folder.ok(
            "phraser redact a.mbox -o safe --mapping map && phraser restore b.eml --mapping map"
        ),
        "To: =?utf-8?B?Sm9zw6kgUnVpeg==?= <jr@example.org>\r\n\r\nHello Ingrid Solberg\r\n"
    );
}

#[test]
fn a_message_that_cannot_be_decoded_is_a_bad_record() {
    let folder = Folder::new();
    for headers in [
        "Content-Transfer-Encoding: base64",
        "Content-Type: multipart/mixed; boundary=none",
        "Content-Type: text/plain; charset=utf-7",
    ] {
        folder.write("a.eml", format!("Subject: hi\n{headers}\n\nU29sYmVyZw!?\n"));
        let output = folder.run("phraser redact a.eml -m none");
        assert!(output.stdout.is_empty() && output.stderr.ends_with(b"--skip-bad\n"), "{headers}");
    }
    folder.write("a.eml", "Subject: hi\rContent-Transfer-Encoding: base64\r\rU29sYmVyZw==\r");
    assert!(folder.fails(1, "phraser redact a.eml -m none").contains("carriage return"));
}

#[test]
fn a_page_keeps_its_markup() {
    let page = |name: &str, address: &str| {
        format!(
            "<!DOCTYPE html><html xmlns=\"http://www.w3.org/1999/xhtml\"><title>{name}</title>\
            <!-- {address} --><p class=a>Write to {name}.<img alt='{name}'>\
            <script>if (a<b) to(\"{address}\")</script></html>"
        )
    };
    assert_eq!(
        redacted("a.html", page("Laura\n  Jensen", "lj@example.org"), ""),
        page("&lt;PER_1&gt;", "&lt;EMAIL_1&gt;")
    );
}

#[test]
fn tag_reads_what_a_mail_program_shows() {
    let folder = Folder::new();
    folder.write("inbox", [MESSAGE, ATTACHMENT, END].concat().repeat(2));
    let output = folder.run("phraser tag inbox -m none");
    let text = "From: Solberg, Ingrid <ingrid@example.org>\\n\
        To: José Ruiz <jr@example.org>, desk@example.org\\nSubject: For José Ruiz\\n\\n\
        José, the café is shut. Ingrid Solberg\\n";
    let record = |line| format!("{{\"id\":\"inbox:{line}\",\"text\":\"{text}\",\"spans\":[]}}\n");
    assert_eq!(String::from_utf8_lossy(&output.stdout), record(1) + &record(31));
    assert!(String::from_utf8_lossy(&output.stderr).contains("left out an attachment (2 times"));

    folder.write("letter.txt", "From: Ida\nSubject: hello\n\n=41\n");
    assert!(folder.ok("phraser tag letter.txt -m none").contains(r"hello\n\n=41"));
}

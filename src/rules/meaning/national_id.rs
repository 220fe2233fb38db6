//! The numbers that states give to people, told by their layout and their check digits.

use compact_str::CompactString;
use stdnum::Validator;
use stdnum::country::{
    ar, be, br, ca, cl, cn, cz, de, ee, es, fr, ie, r#in, kr, nl, no, pl, ro, ru, th, tr, tw, za,
};

/// The fewest characters in a layout.
pub(super) const SHORTEST_ID: usize = 8;

/// Each scheme with the ways that it is written, where `9` is any digit and `A` any letter.
///
/// One number in ten passes a single check digit. So a scheme that checks nothing more is listed
/// only with its marks, and never as bare digits.
const SCHEMES: &[(&dyn Validator, &[&str])] = &[
    (&ar::CUIT, &["99-99999999-9"]),
    (&be::NN, &["99999999999", "99.99.99-999.99", "999999-999-99"]),
    (&br::CPF, &["99999999999", "999.999.999-99", "999999999-99"]),
    (&ca::SIN, &["999 999 999", "999-999-999"]),
    (&cl::RUN, &["99999999-9", "99999999-A", "9999999-A"]),
    (&cn::RIC, &["999999999999999999", "99999999999999999A"]),
    (&cz::RC, &["999999/9999"]),
    (&de::IDNR, &["99999999999", "99 999 999 999"]),
    (&de::SVNR, &["99999999A999", "99 999999 A 999"]),
    (&ee::IK, &["99999999999"]),
    (&es::DNI, &["99999999A", "99999999-A", "99999999 A", "99.999.999-A"]),
    (&es::NIE, &["A9999999A", "A-9999999-A"]),
    (&fr::NIR, &["999999999999999", "9999999999999 99", "9 99 99 99 999 999 99"]),
    (&ie::PPS, &["9999999A", "9999999AA"]),
    (&r#in::AADHAAR, &["9999 9999 9999", "9999-9999-9999"]),
    (&kr::RRN, &["9999999999999", "999999-9999999"]),
    (&nl::BSN, &["9999.99.999"]),
    (&no::FODSELSNUMMER, &["99999999999", "999999 99999"]),
    (&pl::PESEL, &["99999999999"]),
    (&ro::CNP, &["9999999999999"]),
    (&ru::INN, &["999999999999"]),
    (&th::IDNR, &["9-9999-99999-99-9", "9 9999 99999 99 9"]),
    (&tr::TCKIMLIK, &["99999999999"]),
    (&tw::NATID, &["A999999999"]),
    (&za::IDNR, &["9999999999999", "999999 9999 999", "999999 9999 99 9"]),
];

/// Whether `spelling` is laid out as some scheme's numbers are, and passes that scheme's checks.
pub(super) fn is_national_id(spelling: &str) -> bool {
    let symbol = |c: char| match c {
        '0'..='9' => '9',
        'A'..='Z' | 'a'..='z' => 'A',
        _ => c,
    };
    let layout: CompactString = spelling.chars().map(symbol).collect();
    let mut fitting = SCHEMES.iter().filter(|(_, layouts)| layouts.contains(&layout.as_str()));
    fitting.any(|(scheme, _)| {
        let bare = spelling.replace(|c: char| !c.is_ascii_alphanumeric(), "");
        scheme.validate(&bare).is_ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Fills `layout` with the digits and letters that `random` picks.
    fn filled(layout: &str, random: &mut fastrand::Rng) -> String {
        let fill = |symbol: char| match symbol {
            // Low digits are likelier to make a date.
            '9' if random.bool() => random.char('0'..='1'),
            '9' => random.digit(10),
            'A' => random.uppercase(),
            mark => mark,
        };
        layout.chars().map(fill).collect()
    }

    #[test]
    fn each_layout_has_numbers_that_pass_and_more_that_fail() {
        let mut random = fastrand::Rng::with_seed(7);
        for (scheme, layouts) in SCHEMES {
            for layout in *layouts {
                assert!(layout.len() >= SHORTEST_ID, "{layout}");
                let is_valid = |number: &String| {
                    scheme.validate(&number.replace([' ', '.', '-', '/'], "")).is_ok()
                };
                let mut numbers = (0..200_000).map(|_| filled(layout, &mut random));
                let valid = numbers.find(is_valid);
                assert!(valid.is_some_and(|id| is_national_id(&id)), "{} {layout}", scheme.name());
                let passing = numbers.take(200).filter(|number| is_national_id(number)).count();
                assert!(passing < 50, "{} {layout}", scheme.name());
            }
        }
    }
}

//! The `IS_` and `LIKE_` flags, as spaCy defines them for English.

use super::condition::{Check, Condition};

pub(super) const NAMES: [&str; 19] = [
    "IS_ALPHA",
    "IS_ASCII",
    "IS_BRACKET",
    "IS_CURRENCY",
    "IS_DIGIT",
    "IS_LEFT_PUNCT",
    "IS_LOWER",
    "IS_PUNCT",
    "IS_QUOTE",
    "IS_RIGHT_PUNCT",
    "IS_SENT_START",
    "IS_SPACE",
    "IS_STOP",
    "IS_TITLE",
    "IS_UPPER",
    "LIKE_EMAIL",
    "LIKE_NUM",
    "LIKE_URL",
    "SPACY",
];

const NUMBER_WORDS: &str = "zero one two three four five six seven eight nine ten eleven twelve \
    thirteen fourteen fifteen sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty \
    seventy eighty ninety hundred thousand million billion trillion quadrillion quintillion \
    first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth \
    fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth thirtieth fortieth \
    fiftieth sixtieth seventieth eightieth ninetieth hundredth thousandth millionth billionth \
    trillionth";

/// Determiners, pronouns, prepositions, conjunctions, auxiliaries and the commonest adverbs. They
/// stand in for the stop words of the user's pipeline.
const FUNCTION_WORDS: &str = "a an the this that these those each every either neither some any \
    no all both few many much more most less least several other others another such same own \
    enough i me my mine myself we us our ours ourselves you your yours yourself yourselves he him \
    his himself she her hers herself it its itself they them their theirs themselves who whom \
    whose which what whoever whatever someone something anyone anything everyone everything \
    nobody nothing none one about above across after against along among around as at before \
    behind below beside between beyond by down during except for from in into of off on onto out \
    over per since through throughout to toward towards under until up upon via with within \
    without and or but nor so yet if unless because although though while whereas whether than \
    when whenever where wherever why how be am is are was were been being have has had do does \
    did doing done can could may might must should will would 's 'm 're 've 'd 'll n't not also \
    again almost already always even ever here however just never now often once only perhaps \
    quite rather still then there therefore thus together too very well";

/// The condition under which a flag is true.
pub(super) fn condition(name: &str, stop_words: Option<&[String]>) -> Option<Condition> {
    let expression = match name {
        "IS_ALPHA" => r"\p{L}+",
        "IS_ASCII" => "[[:ascii:]]+",
        "IS_CURRENCY" => r"\p{Sc}+",
        "IS_DIGIT" => r"\d+",
        "IS_LOWER" => r"\P{Lu}*\p{Ll}\P{Lu}*",
        "IS_UPPER" => r"\P{Ll}*\p{Lu}\P{Ll}*",
        // Each run of cased letters is one capital and then small letters.
        "IS_TITLE" => r"\P{LC}*\p{Lu}\p{Ll}*(\P{LC}+\p{Lu}\p{Ll}*)*\P{LC}*",
        "IS_PUNCT" => r"\p{P}+",
        "IS_BRACKET" => r"[()\[\]{}<>]",
        // A test sees curly quotes as straight ones.
        "IS_QUOTE" => r#"["'`«»‚‛‹›❮❯]"#,
        "IS_LEFT_PUNCT" => r#"[(\[{<"'«‚‛‹❮]"#,
        "IS_RIGHT_PUNCT" => r#"[)\]}>"'»›❯]"#,
        "LIKE_EMAIL" => r"^[A-Za-z0-9_.+-]+@[A-Za-z0-9-]+\.[A-Za-z0-9.-]",
        "LIKE_URL" => {
            return Some(Condition::Any(vec![
                Condition::regex(r"(https?://|www\.).+"),
                Condition::regex(r"([\w+.-]+://)?(\w[\w-]*\.)+\p{Ll}{2,}(:\d+)?([/?#][^@]*)?"),
                Condition::regex(r"(\d{1,3}\.){3}\d{1,3}(:\d+)?(/.*)?"),
            ]));
        }
        "LIKE_NUM" => {
            let figures = Condition::regex(r"[-+±~]?[.,]*\d[\d.,]*(/\d[\d.,]*|(?i:st|nd|rd|th))?");
            return Some(Condition::Any(vec![figures, Condition::lexeme(NUMBER_WORDS)]));
        }
        "IS_STOP" => {
            return Some(match stop_words {
                Some([]) => Condition::NEVER,
                Some(words) => {
                    Condition::Check(Check::Words { words: words.into(), any_case: true })
                }
                None => Condition::lexeme(FUNCTION_WORDS),
            });
        }
        "IS_SPACE" => return Some(Condition::NEVER),
        "IS_SENT_START" => return Some(Condition::Check(Check::Predicate("sentence-start?"))),
        "SPACY" => return Some(Condition::Check(Check::Predicate("before-space?"))),
        _ => return None,
    };
    Some(Condition::regex(expression))
}

//! What a user can say of the texts whose dates and amounts are to be read.

/// Asks for the [`Value`](crate::Value) of each date, time and amount.
///
/// ```
/// use phraser::{Recognizer, ValueOptions};
///
/// let options = ValueOptions::new().today("2018-09-25").locale("en-GB");
/// let entities = Recognizer::english().with_values(&options)?.find("It paid £4.2m yesterday.");
/// let values: Vec<_> = entities.iter().filter_map(|entity| entity.value()).collect();
/// assert_eq!(values[0].amount(), Some(4_200_000.into()));
/// assert_eq!(values[1].date(), Some("2018-09-24"));
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(next_help_heading = "Values"))]
pub struct ValueOptions {
    /// Say what each date, time, amount of money and percentage is worth
    #[cfg_attr(feature = "cli", arg(long))]
    values: bool,
    /// When the text was written, such as 2018-09-25; it turns on values, and dates such as "yesterday"
    #[cfg_attr(feature = "cli", arg(long, value_name = "DATE"))]
    pub(super) today: Option<String>,
    /// The same, from this field of each record; one that lacks it gets the day above
    #[cfg_attr(feature = "cli", arg(long, value_name = "FIELD"))]
    pub(super) today_field: Option<String>,
    /// Where the text is from, such as en-GB, which settles 03/04, 1,250 and $; it turns on values
    #[cfg_attr(feature = "cli", arg(long, value_name = "TAG"))]
    pub(super) locale: Option<String>,
}

impl Default for ValueOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl ValueOptions {
    /// Values from the text alone. What it leaves open stays open.
    pub fn new() -> Self {
        Self { values: true, today: None, today_field: None, locale: None }
    }

    /// When the texts were written, such as `2018-09-25`. Dates such as "yesterday" are then found too,
    /// and one with no year gets the nearest. The clock is never read.
    pub fn today(self, date: impl Into<String>) -> Self {
        Self { today: Some(date.into()), ..self }
    }

    /// The field of each record that says when it was written. One that lacks it gets [`today`](Self::today).
    pub fn today_field(self, field: impl Into<String>) -> Self {
        Self { today_field: Some(field.into()), ..self }
    }

    /// Where the texts are from, such as `en-GB`, or just their language.
    pub fn locale(self, tag: impl Into<String>) -> Self {
        Self { locale: Some(tag.into()), ..self }
    }

    /// Whether the flags that it was made from ask for anything.
    pub(crate) fn is_asked(&self) -> bool {
        self.values || self.locale.is_some() || self.has_today()
    }

    pub(crate) fn has_today(&self) -> bool {
        self.today.is_some() || self.today_field.is_some()
    }
}

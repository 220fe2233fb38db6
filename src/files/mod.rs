//! Bytes in and out: decoding a file into text, and writing a file whole or not at all.

#[cfg(feature = "full")]
pub(crate) mod audience;
#[cfg(feature = "full")]
pub(crate) mod decode;
pub(crate) mod delimited;
#[cfg(feature = "full")]
pub(crate) mod draft;
#[cfg(feature = "full")]
pub(crate) mod gzip;
#[cfg(feature = "full")]
pub(crate) mod output;
pub(crate) mod whole;

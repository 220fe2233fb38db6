//! How a type turns into named parts, and back.

use std::collections::BTreeMap;

use bytes::Bytes;
use compact_str::CompactString;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::array::{Array, Number};
use crate::error::{Error, Result};

/// Names the section that stands for each one that is left out as its copy.
const SHARED: &str = "shared-sections";
const WORTH_SHARING: usize = 16 << 10;

/// A model's parts, by names such as `tagger/weights/rows`. Reading a part takes it out, so what is
/// left at the end is what this release does not know.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts {
    /// Small values, which are the fields of the manifest.
    pub(crate) values: BTreeMap<String, Value>,
    /// Arrays and text, which are the file's sections.
    pub(crate) sections: BTreeMap<String, Bytes>,
}

impl Parts {
    pub(crate) fn put_value(&mut self, name: &str, value: &impl Serialize) {
        let value = serde_json::to_value(value).expect("a model holds only what JSON can");
        self.values.insert(name.into(), value);
    }

    pub(crate) fn take_value<T: DeserializeOwned>(&mut self, name: &str) -> Result<T> {
        let value = self.values.remove(name).ok_or_else(|| Self::damaged(name))?;
        serde_json::from_value(value).map_err(|_| Self::damaged(name))
    }

    pub(crate) fn take_section(&mut self, name: &str) -> Result<Bytes> {
        self.sections.remove(name).ok_or_else(|| Self::damaged(name))
    }

    /// Adds the parts of `nested`, each with `folder` before its name.
    pub(crate) fn put_under(&mut self, folder: &str, nested: Self) {
        let moved = |name: String| format!("{folder}{name}");
        self.values.extend(nested.values.into_iter().map(|(name, value)| (moved(name), value)));
        self.sections.extend(nested.sections.into_iter().map(|(name, bytes)| (moved(name), bytes)));
    }

    /// Takes out what `put_under` added.
    pub(crate) fn take_under(&mut self, folder: &str) -> Self {
        fn take<T>(map: &mut BTreeMap<String, T>, folder: &str) -> BTreeMap<String, T> {
            let nested = map.extract_if(.., |name, _| name.starts_with(folder));
            nested.map(|(name, part)| (name[folder.len()..].to_owned(), part)).collect()
        }
        Self { values: take(&mut self.values, folder), sections: take(&mut self.sections, folder) }
    }

    /// Keeps one of each set of equal, large sections, such as the vectors of two taggers.
    pub(crate) fn share_equal_sections(&mut self) {
        let mut originals: Vec<(String, Bytes)> = Vec::new();
        let mut copies = BTreeMap::new();
        for (name, bytes) in
            self.sections.iter().rev().filter(|(_, bytes)| bytes.len() > WORTH_SHARING)
        {
            if let Some((original, _)) = originals.iter().find(|(_, same)| same == bytes) {
                copies.insert(name.clone(), original.clone());
            } else {
                originals.push((name.clone(), bytes.clone()));
            }
        }
        if !copies.is_empty() {
            self.sections.retain(|name, _| !copies.contains_key(name));
            self.put_value(SHARED, &copies);
        }
    }

    pub(crate) fn restore_shared_sections(&mut self) -> Result<()> {
        if self.values.contains_key(SHARED) {
            for (name, original) in self.take_value::<BTreeMap<String, String>>(SHARED)? {
                let bytes = self.sections.get(&original).ok_or_else(|| Self::damaged(&original))?;
                self.sections.insert(name, bytes.clone());
            }
        }
        Ok(())
    }

    /// Whether there is a part with this name, or any under it.
    fn has(&self, name: &str) -> bool {
        fn is_in<T>(map: &BTreeMap<String, T>, name: &str) -> bool {
            let folder = format!("{name}/");
            let next = map.range(folder.clone()..).next();
            map.contains_key(name) || next.is_some_and(|(key, _)| key.starts_with(&folder))
        }
        is_in(&self.values, name) || is_in(&self.sections, name)
    }

    pub(crate) fn damaged(name: &str) -> Error {
        Error::model(format!("this model is damaged: its part {name:?} is missing or malformed"))
            .with_cure("copy it again, or train it again")
    }
}

/// A type that a model holds. The names of its parts are the file format, and never change. A part
/// that is added later is an `Option`, since older files lack it.
pub(crate) trait Stored: Sized {
    fn write(&self, name: &str, parts: &mut Parts);
    fn read(name: &str, parts: &mut Parts) -> Result<Self>;
}

/// Stores each of these types as one field of the manifest.
macro_rules! stored_as_value {
    ($($value:ty),*) => {$(
        impl $crate::sections::Stored for $value {
            fn write(&self, name: &str, parts: &mut $crate::sections::Parts) {
                parts.put_value(name, self);
            }

            fn read(name: &str, parts: &mut $crate::sections::Parts) -> $crate::error::Result<Self> {
                parts.take_value(name)
            }
        }
    )*};
}

/// Stores a struct as its fields, each under the name given. Derived fields start at their default.
macro_rules! stored_fields {
    ($struct:ty { $($field:ident: $part:literal),* $(,)? } $(derived { $($derived:ident),* })?) => {
        impl $crate::sections::Stored for $struct {
            fn write(&self, name: &str, parts: &mut $crate::sections::Parts) {
                $($crate::sections::Stored::write(&self.$field, &format!("{name}/{}", $part), parts);)*
            }

            fn read(name: &str, parts: &mut $crate::sections::Parts) -> $crate::error::Result<Self> {
                Ok(Self {
                    $($field: $crate::sections::Stored::read(&format!("{name}/{}", $part), parts)?,)*
                    $($($derived: Default::default(),)*)?
                })
            }
        }
    };
}

pub(crate) use {stored_as_value, stored_fields};

stored_as_value!(bool, usize, f32, String, [u16; 2], Vec<CompactString>);

impl<T: Number> Stored for Array<T> {
    fn write(&self, name: &str, parts: &mut Parts) {
        parts.sections.insert(name.into(), self.to_little_endian());
    }

    fn read(name: &str, parts: &mut Parts) -> Result<Self> {
        Self::from_little_endian(parts.take_section(name)?).ok_or_else(|| Parts::damaged(name))
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, name: &str, parts: &mut Parts) {
        if let Some(present) = self {
            present.write(name, parts);
        }
    }

    fn read(name: &str, parts: &mut Parts) -> Result<Self> {
        if parts.has(name) { T::read(name, parts).map(Some) } else { Ok(None) }
    }
}

/// The items are numbered from 0.
impl<T: Stored> Stored for Vec<T> {
    fn write(&self, name: &str, parts: &mut Parts) {
        for (index, item) in self.iter().enumerate() {
            item.write(&format!("{name}/{index}"), parts);
        }
    }

    fn read(name: &str, parts: &mut Parts) -> Result<Self> {
        let mut items = Vec::new();
        while let Some(item) = Option::read(&format!("{name}/{}", items.len()), parts)? {
            items.push(item);
        }
        Ok(items)
    }
}

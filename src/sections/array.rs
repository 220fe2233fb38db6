//! Arrays of fixed-width numbers that are used where they lie in a model's bytes.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use bytemuck::Pod;
use bytes::Bytes;

/// An immutable array. A clone shares its memory.
#[derive(Clone)]
pub(crate) struct Array<T> {
    /// Aligned for `T`, and a whole number of them.
    bytes: Bytes,
    element: PhantomData<T>,
}

/// A fixed-width number.
pub(crate) trait Number: Pod + Send + Sync {}

impl Number for u8 {}
impl Number for i8 {}
impl Number for u16 {}
impl Number for i16 {}
impl Number for u32 {}
impl Number for u64 {}
impl Number for f32 {}

struct Owned<T>(Vec<T>);

impl<T: Number> AsRef<[u8]> for Owned<T> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }
}

impl<T: Number> Array<T> {
    /// `None` if the bytes end inside a number. They are copied only if they cannot be used in place.
    pub(super) fn from_little_endian(bytes: Bytes) -> Option<Self> {
        if !bytes.len().is_multiple_of(size_of::<T>()) {
            return None;
        }
        let bytes = swap_if_big_endian::<T>(bytes);
        if bytemuck::try_cast_slice::<u8, T>(&bytes).is_ok() {
            Some(Self { bytes, element: PhantomData })
        } else {
            Some(bytemuck::pod_collect_to_vec::<u8, T>(&bytes).into())
        }
    }

    pub(super) fn to_little_endian(&self) -> Bytes {
        swap_if_big_endian::<T>(self.bytes.clone())
    }
}

fn swap_if_big_endian<T>(bytes: Bytes) -> Bytes {
    if cfg!(target_endian = "big") {
        bytes.chunks(size_of::<T>()).flat_map(|number| number.iter().rev().copied()).collect()
    } else {
        bytes
    }
}

impl<T: Number> From<Vec<T>> for Array<T> {
    fn from(numbers: Vec<T>) -> Self {
        Self { bytes: Bytes::from_owner(Owned(numbers)), element: PhantomData }
    }
}

impl<T: Number> FromIterator<T> for Array<T> {
    fn from_iter<I: IntoIterator<Item = T>>(numbers: I) -> Self {
        Vec::from_iter(numbers).into()
    }
}

impl<T: Number> Default for Array<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Number> Deref for Array<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.bytes)
    }
}

impl<T> fmt::Debug for Array<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} numbers", self.bytes.len() / size_of::<T>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aligned_bytes_are_used_in_place_and_others_are_copied() {
        let bytes = Array::from(vec![0x0403_0201_u32, 0x0807_0605]).to_little_endian();
        let aligned = Array::<u32>::from_little_endian(bytes.slice(4..)).unwrap();
        assert_eq!(*aligned, [0x0807_0605]);
        assert_eq!(aligned.as_ptr().cast(), bytes[4..].as_ptr());
        assert_eq!(*Array::<u32>::from_little_endian(bytes.slice(1..5)).unwrap(), [0x0504_0302]);
        assert!(Array::<u32>::from_little_endian(bytes.slice(..0)).unwrap().is_empty());
        assert!(Array::<u32>::from_little_endian(bytes.slice(..3)).is_none());
    }
}

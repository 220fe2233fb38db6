//! The model as a file. However many downloads are left unread, they hold only a few copies.

use std::sync::{Arc, Weak};

use axum::body::Bytes;

use crate::recognize::Recognizer;

/// Of earlier models, so many may be in the middle of a download.
const MOST_EARLIER: usize = 3;

struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

#[derive(Default)]
pub(super) struct Downloads {
    /// Each model that some download still reads, with its bytes.
    held: Vec<(Weak<Recognizer>, Weak<Vec<u8>>)>,
}

impl Downloads {
    /// Nothing while too many earlier models are held.
    pub(super) fn bytes_of(&mut self, model: &Arc<Recognizer>) -> Option<Bytes> {
        let wanted = Arc::downgrade(model);
        self.held.retain(|(_, bytes)| bytes.strong_count() > 0);
        let known = self.held.iter().find(|(held, _)| held.ptr_eq(&wanted));
        if let Some(bytes) = known.and_then(|(_, bytes)| bytes.upgrade()) {
            return Some(Bytes::from_owner(Shared(bytes)));
        }
        if self.held.len() > MOST_EARLIER {
            return None;
        }
        let bytes = Arc::new(model.to_bytes());
        self.held.push((wanted, Arc::downgrade(&bytes)));
        Some(Bytes::from_owner(Shared(bytes)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unread_downloads_share_a_copy_and_few_models_are_held() {
        let mut downloads = Downloads::default();
        let mut unread = Vec::new();
        for _ in 0..=MOST_EARLIER {
            let model = Arc::new(Recognizer::blank());
            let first = downloads.bytes_of(&model).unwrap();
            assert_eq!(first, model.to_bytes());
            assert_eq!(downloads.bytes_of(&model).unwrap().as_ptr(), first.as_ptr());
            unread.push(first);
        }
        let newest = Arc::new(Recognizer::blank());
        assert!(downloads.bytes_of(&newest).is_none());
        unread.pop();
        assert!(downloads.bytes_of(&newest).is_some());
    }
}

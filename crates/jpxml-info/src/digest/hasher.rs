//! The hash functions, and their values.

use std::fmt;

use md5::Md5;
use sha2::{Digest as _, Sha256};

/// A hash function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// SHA-256.
    #[default]
    Sha256,
    /// MD5, to compare with other tools. It shows accidents, but not forgery.
    Md5,
}

impl Algorithm {
    /// `sha256` or `md5`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sha256 => "sha256",
            Self::Md5 => "md5",
        }
    }
}

/// The value of a hash function. It displays in hexadecimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    pub(super) padded: [u8; 32],
    size: u8,
}

impl Value {
    fn new(bytes: &[u8]) -> Self {
        let mut padded = [0; 32];
        padded[..bytes.len()].copy_from_slice(bytes);
        Self { padded, size: bytes.len() as u8 }
    }

    /// Its 32 or 16 bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.padded[..self.size.into()]
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_bytes().iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

pub(super) enum Hasher {
    Sha256(Sha256),
    Md5(Md5),
}

impl Hasher {
    pub(super) fn new(algorithm: Algorithm) -> Self {
        match algorithm {
            Algorithm::Sha256 => Self::Sha256(Sha256::new()),
            Algorithm::Md5 => Self::Md5(Md5::new()),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, bytes: impl AsRef<[u8]>) {
        match self {
            Self::Sha256(hasher) => hasher.update(bytes),
            Self::Md5(hasher) => hasher.update(bytes),
        }
    }

    /// Adds the number of the bytes first, so that it is plain where they end.
    pub(super) fn add_counted(&mut self, bytes: &[u8]) {
        self.add((bytes.len() as u64).to_be_bytes());
        self.add(bytes);
    }

    pub(super) fn finish(self) -> Value {
        match self {
            Self::Sha256(hasher) => Value::new(&hasher.finalize()),
            Self::Md5(hasher) => Value::new(&hasher.finalize()),
        }
    }
}

/// The digest of a list of codestreams. That of a list of one is the codestream's own.
pub(super) struct List {
    hasher: Hasher,
    only: Option<Value>,
    is_empty: bool,
}

impl List {
    pub(super) fn new(algorithm: Algorithm) -> Self {
        Self { hasher: Hasher::new(algorithm), only: None, is_empty: true }
    }

    pub(super) fn of(values: &[Value], algorithm: Algorithm) -> Value {
        let mut list = Self::new(algorithm);
        values.iter().for_each(|value| list.add(*value));
        list.finish()
    }

    pub(super) fn add(&mut self, value: Value) {
        self.hasher.add(value.as_bytes());
        self.only = self.is_empty.then_some(value);
        self.is_empty = false;
    }

    pub(super) fn finish(self) -> Value {
        self.only.unwrap_or_else(|| self.hasher.finish())
    }
}

//! Hashes a file in step with the check of its frames, so that the storage is read once.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use jpxml_walk::Input;
use sha1::digest::DynDigest;

/// The threads take turns at the hash, which is worth the wait for no less than this.
const STEP: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Algorithm {
    Sha1,
    Sha256,
    Sha384,
    Sha512,
}

impl Algorithm {
    const ALL: [Self; 4] = [Self::Sha1, Self::Sha256, Self::Sha384, Self::Sha512];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Sha1 => "SHA-1",
            Self::Sha256 => "SHA-256",
            Self::Sha384 => "SHA-384",
            Self::Sha512 => "SHA-512",
        }
    }

    pub(super) fn start(self) -> Box<dyn DynDigest + Send> {
        match self {
            Self::Sha1 => Box::new(sha1::Sha1::default()),
            Self::Sha256 => Box::new(sha2::Sha256::default()),
            Self::Sha384 => Box::new(sha2::Sha384::default()),
            Self::Sha512 => Box::new(sha2::Sha512::default()),
        }
    }
}

/// The hash of a file. It displays in base64, as in a packing list.
#[derive(Debug, PartialEq)]
pub struct Hash {
    pub(super) algorithm: Algorithm,
    pub(super) bytes: Vec<u8>,
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&base64_simd::STANDARD.encode_to_string(&self.bytes))
    }
}

/// The hashes of a file, while they are under way.
pub struct Hashes<'a> {
    input: &'a Input<'a>,
    /// How many bytes have been hashed. It changes only while `digests` is locked.
    position: AtomicU64,
    digests: Mutex<Vec<(Algorithm, Box<dyn DynDigest + Send>)>>,
}

impl<'a> Hashes<'a> {
    pub(super) fn new<'h>(input: &'a Input<'a>, stated: impl Iterator<Item = &'h Hash> + Clone) -> Self {
        let is_stated = |algorithm: &Algorithm| stated.clone().any(|hash| hash.algorithm == *algorithm);
        let digests = Algorithm::ALL.into_iter().filter(is_stated).map(|algorithm| (algorithm, algorithm.start()));
        Self { input, position: AtomicU64::new(0), digests: Mutex::new(digests.collect()) }
    }

    /// Hashes at least the bytes before `end`. A thread that is ahead waits here, so no frame is checked far from the hash.
    pub(crate) fn advance(&self, end: u64, progress: Option<&AtomicU64>) {
        let size = self.input.bytes().len() as u64;
        let end = end.min(size).next_multiple_of(STEP).min(size);
        if end <= self.position.load(Relaxed) {
            return;
        }
        let mut digests = self.digests.lock().unwrap_or_else(PoisonError::into_inner);
        let mut position = self.position.load(Relaxed);
        if digests.is_empty() || end <= position {
            return;
        }
        for block in self.input.blocks(position..end) {
            digests.iter_mut().for_each(|(_, digest)| digest.update(block));
            position += block.len() as u64;
            self.position.store(position, Relaxed);
            if let Some(progress) = progress {
                progress.fetch_max(position, Relaxed);
            }
        }
    }

    /// Hashes the rest of the file, and raises `progress` to the bytes that are done.
    pub fn finish(self, progress: &AtomicU64) -> Vec<Hash> {
        self.advance(u64::MAX, Some(progress));
        let finish = |(algorithm, mut digest): (Algorithm, Box<dyn DynDigest + Send>)| {
            let mut bytes = vec![0; digest.output_size()];
            digest.finalize_into_reset(&mut bytes).expect("the buffer has the size of the hash");
            Hash { algorithm, bytes }
        };
        self.digests.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().map(finish).collect()
    }
}

impl fmt::Debug for Hashes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hashes").field("position", &self.position).finish_non_exhaustive()
    }
}

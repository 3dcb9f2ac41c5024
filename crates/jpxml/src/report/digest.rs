//! Digests as text and JSON.

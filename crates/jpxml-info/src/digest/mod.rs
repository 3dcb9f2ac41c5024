//! Digests of pictures and sound.

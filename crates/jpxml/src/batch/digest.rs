//! The job that prints digests.

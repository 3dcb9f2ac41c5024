//! Base64, by whichever kernel is faster on this processor.

use std::sync::LazyLock;

use base64_simd::AsOut;
use jpxml_edit::output::Buffer;

/// The two implementations, which must agree on every input.
#[derive(Clone, Copy)]
enum Kernel {
    /// base64-simd, for any processor.
    Portable,
    /// base64-turbo, for AVX2 and AVX-512.
    Wide,
}

static KERNEL: LazyLock<Kernel> = LazyLock::new(|| {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        return Kernel::Wide;
    }
    Kernel::Portable
});

impl Kernel {
    fn encode(self, bytes: &[u8], out: &mut Buffer) {
        let size = bytes.len().div_ceil(3) * 4;
        let room = out.room(size);
        let fits = match self {
            Self::Portable => base64_simd::STANDARD.encode(bytes, room.as_out()).len() == size,
            Self::Wide => base64_turbo::STANDARD.encode_slice(bytes, room).is_ok(),
        };
        debug_assert!(fits);
        out.advance(size);
    }

    fn decode(self, text: &[u8], out: &mut Buffer) -> Option<usize> {
        // The kernels differ in how strict they are about padding, so only one of them ever sees it.
        let (whole, last) = text.split_at(text.len().saturating_sub(4));
        if !text.len().is_multiple_of(4) || whole.ends_with(b"=") {
            return None;
        }
        let room = out.room(text.len() / 4 * 3 + 3);
        let size = match self {
            Self::Portable => base64_simd::STANDARD.decode(whole, room.as_out()).ok()?.len(),
            Self::Wide => base64_turbo::STANDARD.decode_slice(whole, room).ok()?,
        };
        let total = size + base64_simd::STANDARD.decode(last, room[size..].as_out()).ok()?.len();
        if size != whole.len() / 4 * 3 {
            return None;
        }
        out.advance(total);
        Some(total)
    }
}

/// Appends the encoding of `bytes`.
pub(crate) fn encode(bytes: &[u8], out: &mut Buffer) {
    KERNEL.encode(bytes, out);
}

/// Appends what `text` encodes and returns its size. The text must be whole groups of four, with no white space.
pub(crate) fn decode(text: &[u8], out: &mut Buffer) -> Option<usize> {
    KERNEL.decode(text, out)
}

/// The position of the first fault in text that [`decode`] refused, and what it is.
pub(crate) fn fault(text: &[u8]) -> (usize, String) {
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/".contains(byte) || byte.is_ascii_whitespace();
    let Some(at) = text.iter().position(|byte| !is_digit(byte)) else { return (0, "bad base64".into()) };
    let cause = match text[at] {
        b'=' => "the padding is misplaced, or the digit before it is wrong".to_string(),
        other => format!("'{}' is not a base64 digit", other.escape_ascii()),
    };
    (at, format!("bad base64: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn varied(size: usize) -> Vec<u8> {
        (0..size).map(|index| (index * 167 + index / 256 + size) as u8).collect()
    }

    fn encoded(kernel: Kernel, bytes: &[u8]) -> Vec<u8> {
        let mut out = Buffer::default();
        kernel.encode(bytes, &mut out);
        out.bytes().to_vec()
    }

    fn decoded(kernel: Kernel, text: &[u8]) -> Option<Vec<u8>> {
        let mut out = Buffer::default();
        kernel.decode(text, &mut out).map(|_| out.bytes().to_vec())
    }

    #[test]
    fn both_kernels_give_the_vectors_of_rfc_4648() {
        for kernel in [Kernel::Portable, Kernel::Wide] {
            for (bytes, text) in [("", ""), ("f", "Zg=="), ("fo", "Zm8="), ("foobar", "Zm9vYmFy")] {
                assert_eq!(encoded(kernel, bytes.as_bytes()), text.as_bytes());
                assert_eq!(decoded(kernel, text.as_bytes()).unwrap(), bytes.as_bytes());
            }
        }
    }

    #[test]
    fn the_kernels_agree_on_every_length() {
        for size in (0..700).chain([100_000, 400_001]) {
            let bytes = varied(size);
            let text = encoded(Kernel::Portable, &bytes);
            assert_eq!(text, encoded(Kernel::Wide, &bytes));
            assert_eq!(decoded(Kernel::Wide, &text), Some(bytes));
        }
    }

    #[test]
    fn the_kernels_agree_on_every_altered_byte() {
        let sound = encoded(Kernel::Portable, &varied(301));
        for (at, byte) in (0..sound.len()).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            let mut text = sound.clone();
            text[at] = byte;
            assert_eq!(decoded(Kernel::Portable, &text), decoded(Kernel::Wide, &text), "{byte} at {at}");
        }
    }
}

//! The profiles that can be asked for.

use std::fmt;
use std::str::FromStr;

/// What [`Check::profile`](crate::Check::profile) holds codestreams to. It displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// Whatever each codestream's Rsiz claims.
    Auto,
    /// 2K digital cinema.
    Cinema2K,
    /// 4K digital cinema.
    Cinema4K,
    /// Any broadcast profile, at the level in Rsiz.
    Broadcast,
    /// Any IMF profile, or a broadcast one that IMF Application 2E takes, at the levels in Rsiz.
    Imf,
    /// HTJ2K in IMF Application 2E.
    ImfHtj2k,
}

impl Profile {
    /// Every profile.
    pub const ALL: &'static [Self] =
        &[Self::Auto, Self::Cinema2K, Self::Cinema4K, Self::Broadcast, Self::Imf, Self::ImfHtj2k];

    /// Its name, such as `cinema-2k`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Cinema2K => "cinema-2k",
            Self::Cinema4K => "cinema-4k",
            Self::Broadcast => "broadcast",
            Self::Imf => "imf",
            Self::ImfHtj2k => "imf-htj2k",
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that no [`Profile`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no profile {0:?}")]
pub struct UnknownProfile(String);

impl FromStr for Profile {
    type Err = UnknownProfile;

    fn from_str(name: &str) -> Result<Self, UnknownProfile> {
        Self::ALL.iter().copied().find(|profile| profile.name() == name).ok_or_else(|| UnknownProfile(name.into()))
    }
}

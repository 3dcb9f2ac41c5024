//! The options that hold a file to more than its standard.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jpxml::check::{Check, FrameRate, Policy, Profile};

use crate::files;

#[derive(clap::Args)]
pub struct RequirementArgs {
    /// Hold every frame to a profile; auto takes the one that its Rsiz claims
    #[arg(long, value_name = "NAME", value_parser = profile_names(), help_heading = "Delivery")]
    pub profile: Option<Profile>,

    /// Frames a second, for the profile's limits on frames whose file has no rate
    #[arg(long, value_name = "FPS", help_heading = "Delivery")]
    rate: Option<FrameRate>,

    /// Apply the rules in this ISO Schematron file to the JPXML of each input
    #[arg(long, value_name = "FILE", help_heading = "Delivery")]
    pub policy: Option<PathBuf>,
}

fn profile_names() -> impl TypedValueParser<Value = Profile> {
    PossibleValuesParser::new(Profile::ALL.iter().map(|profile| profile.name())).try_map(|name| name.parse())
}

impl RequirementArgs {
    pub fn are_given(&self) -> bool {
        self.profile.is_some() || self.rate.is_some() || self.policy.is_some()
    }

    pub fn read_policy(&self) -> Result<Option<Policy>> {
        /// More than a policy may have, so that a movie in its place is not read to the end.
        const MOST_READ: u64 = 2 << 20;
        let Some(path) = &self.policy else { return Ok(None) };
        let mut document = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MOST_READ).read_to_end(&mut document));
        read.with_context(|| format!("{}: cannot read it", files::name_of(path)))?;
        Policy::parse(&document).map(Some).with_context(|| files::name_of(path))
    }

    pub fn check<'a>(&self, policy: Option<&'a Policy>) -> Check<'a> {
        let mut check = Check::new();
        if let Some(profile) = self.profile {
            check = check.profile(profile);
        }
        if let Some(rate) = self.rate {
            check = check.rate(rate);
        }
        policy.map_or(check, |policy| check.policy(policy))
    }
}

//! Holds codestreams to the profiles for cinema, broadcast and IMF, and to Profiles 0 and 1.

mod cinema;
mod general;
mod mastering;
mod name;
mod rates;
mod shared;

use jpxml_codestream::{HeaderSummary, Profile as Claim, Size, StoredStyle, Token};
use jpxml_walk::Walker;
use jpxml_walk::pictures::{Contiguous, Picture, Source};
use jpxml_walk::setting::Setting;
use jpxml_walk::tracks::{Rate, TrackKind};

pub use self::name::{Profile, UnknownProfile};
pub use self::rates::frame_limit;
use self::shared::ProfileTest;
use crate::checker::Options;
use crate::log::{Log, WHOLE_FILE};
use crate::rules::profile::{SET, UNCHECKED};

/// The limits that a codestream is held to.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Claim(Claim),
    Htj2k,
}

impl Target {
    /// The profile in Rsiz, if its limits are known.
    fn claimed(rsiz: u16) -> Option<Self> {
        match Claim::of(rsiz) {
            Claim::Unrestricted | Claim::OtherCinema(_) | Claim::Other => None,
            claim => Some(Self::Claim(claim)),
        }
    }

    /// The member of a family that Rsiz names, or else the one that comes nearest.
    fn of(profile: Profile, rsiz: u16, width: u32, is_reversible: bool) -> Option<Self> {
        let claim = match (profile, Claim::of(rsiz)) {
            (Profile::Auto, _) => return Self::claimed(rsiz),
            (Profile::ImfHtj2k, _) => return Some(Self::Htj2k),
            (Profile::Cinema2K, _) => Claim::Cinema2K,
            (Profile::Cinema4K, _) => Claim::Cinema4K,
            (Profile::Broadcast | Profile::Imf, own @ Claim::Broadcast { .. }) => own,
            (Profile::Imf, own @ Claim::Imf { .. }) => own,
            (Profile::Broadcast, _) => Claim::Broadcast { has_tiles: true, is_reversible, level: 0 },
            (Profile::Imf, _) => {
                let size = [2, 4].into_iter().find(|size| width <= u32::from(*size) << 10).unwrap_or(8);
                Claim::Imf { size, is_reversible, level: 0, sub_level: 0 }
            }
        };
        Some(Self::Claim(claim))
    }
}

/// What a codestream is a part of.
struct FrameLoad<'f> {
    rate: &'f dyn Fn() -> Option<Rate>,
    /// The bytes and the number of its codestreams.
    size: u64,
    field_count: usize,
}

/// Holds the fields of one frame to their profile. `rate` is asked only if a limit depends on it.
pub(crate) fn check_frame(
    fields: &[Picture<'_>],
    sources: &[Option<Source<'_>>],
    rate: &dyn Fn() -> Option<Rate>,
    options: Options<'_>,
    log: &mut Log,
) {
    let frame = FrameLoad { rate, size: sources.iter().flatten().map(Source::size).sum(), field_count: fields.len() };
    for (field, source) in fields.iter().zip(sources) {
        match source {
            Some(source) => check(source, &frame, options, log),
            None => pass_over(field, options, log),
        }
    }
}

pub(crate) fn check_still(source: &Source<'_>, options: Options<'_>, log: &mut Log) {
    check(source, &FrameLoad { rate: &|| None, size: source.size(), field_count: 1 }, options, log);
}

/// Reports a picture that is no codestream in this file.
pub(crate) fn pass_over(picture: &Picture<'_>, options: Options<'_>, log: &mut Log) {
    let here = picture.pieces.first().filter(|piece| piece.url.is_none());
    let offset = here.map_or(WHOLE_FILE, |piece| piece.offset);
    report_unchecked(offset, "a picture is not a codestream that lies whole in this file", options, log);
}

fn report_unchecked(offset: u64, cause: &str, options: Options<'_>, log: &mut Log) {
    if let Some(profile) = options.profile.filter(|profile| *profile != Profile::Auto) {
        log.apply(&SET);
        report!(log, UNCHECKED, offset, "{cause}, so it cannot be held to {profile}");
    }
}

fn check(source: &Source<'_>, frame: &FrameLoad<'_>, options: Options<'_>, log: &mut Log) {
    if source.read(|stream| check_contiguous(&stream, frame, options, log)).flatten().is_none() {
        report_unchecked(source.span().start, "the headers of a codestream cannot be read", options, log);
    }
}

/// `None` if its headers cannot be read.
fn check_contiguous(stream: &Contiguous<'_>, frame: &FrameLoad<'_>, options: Options<'_>, log: &mut Log) -> Option<()> {
    let profile = options.profile.unwrap_or(Profile::Auto);
    let Token::Marker(siz) = stream.pieces().nth(1)? else { return None };
    let rsiz = Size::parse(siz.body)?.capabilities;
    if profile == Profile::Auto && Target::claimed(rsiz).is_none() {
        match Claim::of(rsiz) {
            _ if options.profile.is_none() => {}
            Claim::Unrestricted => log.note(format_args!("Rsiz 0x{rsiz:04X} claims no profile, so none was applied.")),
            claim => log.note(format_args!("Rsiz 0x{rsiz:04X} claims {claim}, whose limits are not known here.")),
        }
        return Some(());
    }
    let headers = HeaderSummary::read(stream.pieces()).filter(|headers| !headers.has_more_markers)?;
    let is_reversible = headers.styles().next()?.1.wavelet == StoredStyle::REVERSIBLE;
    let target = Target::of(profile, rsiz, headers.size.grid.across.extent(), is_reversible)?;
    log.apply(&SET);
    let outer_source = log.source;
    if let Some([first, ..]) = stream.joined_from {
        log.source = Some((first.start, "the joined codestream"));
    }
    let mut test = ProfileTest { headers: &headers, target, asked: options.profile, log };
    test.require_claim();
    match target {
        Target::Claim(Claim::Zero) => general::check_zero(&mut test),
        Target::Claim(Claim::One) => general::check_one(&mut test),
        Target::Claim(Claim::Cinema2K) => cinema::check(&mut test, false),
        Target::Claim(Claim::Cinema4K) => cinema::check(&mut test, true),
        Target::Claim(Claim::Broadcast { has_tiles, is_reversible, level }) => {
            mastering::check_broadcast(&mut test, has_tiles, is_reversible, level);
        }
        Target::Claim(Claim::Imf { size, is_reversible, level, sub_level }) => {
            mastering::check_imf(&mut test, size, is_reversible, [level, sub_level]);
        }
        Target::Htj2k => mastering::check_htj2k(&mut test),
        Target::Claim(Claim::Unrestricted | Claim::OtherCinema(_) | Claim::Other) => {}
    }
    rates::check(&mut test, frame, options.rate);
    log.source = outer_source;
    Some(())
}

/// Puts what the profile's rules have found in the log: as findings if a profile was asked for, and else as a note.
pub(crate) fn conclude<'a>(walker: &'a Walker<'a>, options: Options<'_>, departures: Log, log: &mut Log) {
    if options.profile.is_none() {
        if let Some(first) = departures.first_errors().next() {
            let more = match departures.first_errors().count() - 1 {
                0 => String::new(),
                more => format!(", and {more} more"),
            };
            log.note(format_args!(
                "It breaks the profile in its Rsiz: {first}{more}. See `check {} auto`.",
                Setting("profile")
            ));
        }
        return;
    }
    let was_applied = departures.has_applied(&SET);
    log.append(departures);
    let has_pictures =
        walker.tracks().next().is_none() || walker.tracks().any(|track| track.kind() == TrackKind::Video);
    if !has_pictures {
        log.note("The file has no pictures, so no profile applies.");
    } else if !was_applied {
        report_unchecked(WHOLE_FILE, "the file has no JPEG 2000 that can be read", options, log);
    }
}

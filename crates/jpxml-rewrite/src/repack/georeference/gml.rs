//! Gives the `RectifiedGrid` of GMLJP2 the pixels of a reduced picture (OGC 05-047r3 and 08-085r8).

use std::ops::Range;

use jpxml_edit::Splice;
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::repack::sizes::Resize;

/// The numbers in the text of an element, and where that is.
struct Numbers {
    range: Range<u64>,
    values: Vec<f64>,
    separator: &'static str,
}

#[derive(Default)]
struct RectifiedGrid {
    low: Vec<Numbers>,
    high: Vec<Numbers>,
    origin: Vec<Numbers>,
    /// The step to the next column, and that to the next row.
    steps: Vec<Numbers>,
}

/// Whether it may describe a grid of pixels, in UTF-8 or UTF-16.
pub(super) fn has_grid(document: &[u8]) -> bool {
    let text: Vec<u8> = document.iter().copied().filter(|byte| *byte != 0).collect();
    let text = String::from_utf8_lossy(&text);
    ["GridEnvelope", "offsetVector", "ReferenceableGrid"].iter().any(|word| text.contains(word))
}

/// `document` is at `offset` in the file. `None` unless it has one `RectifiedGrid`, of the picture's size.
pub(super) fn rescale(document: &[u8], offset: u64, resize: &Resize) -> Option<Vec<Splice>> {
    let mut grid = RectifiedGrid::read(document, offset)?;
    let ([low], [high], [origin], [across, down]) =
        (&grid.low[..], &mut grid.high[..], &mut grid.origin[..], &mut grid.steps[..])
    else {
        return None;
    };
    let [old, new] = [resize.old, resize.new].map(|size| size.map(|side| side as f64));
    let dimensions = origin.values.len();
    if low.values != [0.0; 2]
        || high.values != old.map(|side| side - 1.0)
        || [&*across, &*down].iter().any(|step| step.values.len() != dimensions)
    {
        return None;
    }
    high.values = new.map(|side| side - 1.0).into();
    for (step, factor) in [&mut *across, &mut *down].into_iter().zip(resize.factors()) {
        for (position, length) in origin.values.iter_mut().zip(&mut step.values) {
            // The origin is the middle of the first pixel.
            *position += *length * (factor - 1.0) / 2.0;
            *length *= factor;
        }
    }
    Some([high, origin, across, down].map(|numbers| numbers.splice()).into())
}

impl RectifiedGrid {
    /// `None` if the document is damaged, or has a grid of another kind.
    fn read(document: &[u8], offset: u64) -> Option<Self> {
        let text = str::from_utf8(document).ok()?;
        let unmarked = text.trim_start_matches('\u{FEFF}');
        let offset = offset + (text.len() - unmarked.len()) as u64;
        let mut reader = Reader::from_str(unmarked);
        let mut grid = Self::default();
        let mut open: Vec<String> = Vec::new();
        loop {
            let start = reader.buffer_position();
            match reader.read_event().ok()? {
                Event::Start(tag) => open.push(tag.local_name().as_ref().to_string()),
                Event::End(_) => _ = open.pop(),
                Event::Text(_) => {
                    let end = reader.buffer_position();
                    let names: Vec<&str> = open[open.len().saturating_sub(4)..].iter().map(String::as_str).collect();
                    let list = match names[..] {
                        [.., "GridEnvelope", "low"] => &mut grid.low,
                        [.., "GridEnvelope", "high"] => &mut grid.high,
                        ["RectifiedGrid", "origin", "Point", "pos" | "coordinates"] => &mut grid.origin,
                        [.., "RectifiedGrid", "offsetVector"] => &mut grid.steps,
                        _ => continue,
                    };
                    let text = unmarked.get(start as usize..end as usize)?;
                    list.push(Numbers::parse(text, offset + start..offset + end)?);
                }
                Event::Eof => return Some(grid),
                _ => {}
            }
        }
    }
}

impl Numbers {
    fn parse(text: &str, range: Range<u64>) -> Option<Self> {
        let words = text.split([' ', ',', '\t', '\r', '\n']).filter(|word| !word.is_empty());
        let values = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        Some(Self { range, values, separator: if text.contains(',') { "," } else { " " } })
    }

    fn splice(&self) -> Splice {
        let words: Vec<String> = self.values.iter().map(f64::to_string).collect();
        Splice::new(self.range.clone(), words.join(self.separator))
    }
}

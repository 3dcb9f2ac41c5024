//! What the layouts say about the fields of one name.

use jpxml_edit::boxes::collect_fields;
use jpxml_walk::layout::{Field, Form, Place, Width, box_layouts, marker_layout};
use jpxml_walk::{FourCc, Name};

/// The fields of one name in all the layouts of a box or a marker. An unedited field needs no look-up.
#[derive(Default)]
pub(super) struct Declarations(Vec<Field>);

impl Declarations {
    pub(super) fn of(owner: Name, owner_is_sample_entry: bool, name: &str) -> Self {
        let mut fields = Vec::new();
        match owner {
            Name::Marker(code) if let Some(layout) = marker_layout(code) => collect_fields(layout.items, &mut fields),
            Name::Box(FourCc(code)) => {
                for (_, layout) in box_layouts() {
                    let is_any_entry = layout.codes.is_empty() && matches!(layout.place, Place::SampleEntry(_));
                    if layout.codes.contains(&&code) || is_any_entry && owner_is_sample_entry {
                        collect_fields(layout.items, &mut fields);
                    }
                }
            }
            _ => {}
        }
        fields.retain(|field| field.name == name);
        Self(fields)
    }

    /// The widths in bits that the field can have; `None` if it is unknown or its width varies.
    pub(super) fn fixed_widths(&self) -> Option<Vec<u32>> {
        let mut widths = Vec::new();
        for field in &self.0 {
            let Width::Fixed(bits) = field.width else { return None };
            widths.push(bits);
        }
        widths.sort_unstable();
        widths.dedup();
        if widths.is_empty() { None } else { Some(widths) }
    }

    pub(super) fn takes_the_rest(&self) -> bool {
        !self.0.is_empty() && self.0.iter().all(|field| matches!(field.width, Width::Rest))
    }

    pub(super) fn must_be(&self, form: Form) -> bool {
        !self.0.is_empty() && self.0.iter().all(|field| field.form == form)
    }

    pub(super) fn can_be(&self, form: Form) -> bool {
        self.0.iter().any(|field| field.form == form)
    }
}

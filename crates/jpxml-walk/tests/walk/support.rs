//! A one-line view of a tree, to compare with what the standard says.

use jpxml_walk::{DefectKind, Element, Event, Expand, Input, Kind, Value, Walker};

/// `name(children)`, `name=number`, `name='code'`, `name="text"`, `name=#hex`, or `name[size]` for a payload.
/// A variable-length code shows the number that it stands for, as `name~number`.
pub fn outline(element: &Element<'_>) -> String {
    let name = element.name();
    match (element.kind(), element.value(), element.decoded_number()) {
        (Kind::Payload, ..) => format!("{name}[{}]", element.size()),
        (.., Some(number)) => format!("{name}~{number}"),
        (_, Some(value @ Value::Hex(_)), _) => format!("{name}=#{value}"),
        (_, Some(Value::FourCc(code)), _) => format!("{name}='{code}'"),
        (_, Some(Value::Text(text)), _) => format!("{name}={:?}", text.text),
        (_, Some(value), _) => format!("{name}={value}"),
        _ if element.children().next().is_none() => name.to_string(),
        _ => format!("{name}({})", outline_of_children(element)),
    }
}

pub fn outline_of_children(parent: &Element<'_>) -> String {
    parent.children().map(|child| outline(&child)).collect::<Vec<_>>().join(" ")
}

/// Walks everything below `element`, checking that children cover their parent exactly.
pub fn defects_below(element: &Element<'_>) -> Vec<(DefectKind, u64)> {
    let mut defects = Vec::new();
    let header = if element.stated_length() == (1, 0) && element.kind() == Kind::Box { 8 } else { 0 };
    let mut bit = (element.body_range().start - header) * 8;
    for event in element.events() {
        match event {
            Event::Defect(defect) => defects.push((defect.kind, defect.offset)),
            Event::Element(child) => {
                assert_eq!(child.offset(), bit / 8, "{child:?} in {element:?}");
                let (bytes, bits) = if matches!(child.kind(), Kind::Box | Kind::Klv) {
                    (child.size(), 0)
                } else {
                    child.stated_length()
                };
                bit += bytes * 8 + u64::from(bits);
                defects.extend(defects_below(&child));
            }
            _ => unreachable!(),
        }
    }
    assert!(element.is_leaf() || bit == element.range().end * 8, "the children of {element:?} end at bit {bit}");
    defects
}

/// Calls `look` with the root of a file.
pub fn with_root<T>(file: &[u8], expand: Expand, look: impl FnOnce(Element<'_>) -> T) -> T {
    let input = Input::from_bytes(file);
    look(Walker::new(&input).unwrap().expand(expand).root())
}

//! The lines of one layout as text.

use jpxml_walk::layout::{Codes, Field, Form, Item, Role, Width};
use jpxml_walk::{FourCc, Name};

/// Element names, separated by commas.
pub fn names(codes: Codes, quote: &str) -> String {
    Vec::from_iter(codes.iter().map(|code| format!("{quote}{}{quote}", Name::Box(FourCc(**code))))).join(", ")
}

/// One line for each field, with loops, conditions and groups shown by indentation.
pub fn describe(items: &[Item], indent: usize) -> String {
    items.iter().map(|item| describe_item(item, indent)).collect()
}

fn describe_item(item: &Item, indent: usize) -> String {
    let line = |text: &str| format!("{:indent$}{text}\n", "");
    let block = |head: &str, items: &[Item]| line(&format!("{head}:")) + &describe(items, indent + 2);
    let otherwise = |items: &[Item]| if items.is_empty() { String::new() } else { block("else", items) };
    match item {
        Item::Field(field) => line(&format!("{:1$} {2}", field.name, 30 - indent, describe_field(field))),
        Item::Group(group) => {
            let size = group.size.map(|size| format!(" (length: {size})")).unwrap_or_default();
            block(&format!("group {}{size}", group.name), group.items)
        }
        Item::Repeat(Some(count), items) => block(&format!("repeat ({count})"), items),
        Item::Repeat(None, items) => block("repeat to the end", items),
        Item::Either(condition, yes, no) => block(&format!("if {condition}"), yes) + &otherwise(no),
        Item::Include(items) => describe(items, indent),
        Item::Let(name, _, value) => line(&format!("let \"{name}\" be {value}")),
        Item::Child => line("one box"),
        Item::ChildOr(codes, no) => line(&format!("one box, if it is {}", names(codes, ""))) + &otherwise(no),
        Item::Children(Some(count)) => line(&format!("boxes ({count})")),
        Item::Children(None) => line("boxes"),
        Item::Codestream => line("markers, or data if codestreams are not expanded"),
        Item::Media => line("data, or sample, chunk and fragment groups if frames are expanded"),
    }
}

fn describe_field(field: &Field) -> String {
    let form = match field.form {
        Form::Unsigned => "integer",
        Form::Signed => "signed",
        Form::VariableLength => "code",
        Form::Hex => "hexbyte",
        Form::FourCc => "fourcc",
        Form::Text | Form::Xml | Form::Latin | Form::Utf16 | Form::Counted => "string",
        Form::Location => "location",
        Form::Payload => "payload",
    };
    let width = match field.width {
        Width::Fixed(1) => "1 bit".into(),
        Width::Fixed(bits) if bits % 8 == 0 => (bits / 8).to_string(),
        Width::Fixed(bits) => format!("{bits} bits"),
        Width::Bytes(bytes) => bytes.to_string(),
        Width::Bits(bits) => format!("({bits}) bits"),
        Width::Terminated if field.form == Form::VariableLength => "up to a byte below 128".into(),
        Width::Terminated => "up to a NUL".into(),
        Width::Rest => "the rest".into(),
    };
    let note = match (field.role, field.form) {
        (Role::Offset, _) => " [offset]",
        (Role::Length, _) => " [length]",
        (Role::DataReference, _) => " [file]",
        (Role::Relative, _) => " [relative]",
        (_, Form::Xml) => ", in the encoding that it declares",
        (_, Form::Latin) => ", in ISO 8859-15",
        (_, Form::Utf16) => ", in UTF-16BE",
        (_, Form::Counted) => ", after a count byte",
        _ => "",
    };
    format!("{form:8} {width}{note}")
}

//! Embedded XML, and the extended metadata of Annex N.

use crate::support::*;

const NAMESPACE: &str = "http://www.jpeg.org/jpx/1.0/xml";
const PUBLIC: &str = "PUBLIC '-//SC29WG1/DTD JPXXML/XML//EN' 'absent.dtd'";

fn with_xml(document: impl Part) -> Vec<u8> {
    image_and(boxed(b"xml ", document))
}

fn declared(encoding: &str, root: &[u8]) -> Vec<u8> {
    bytes!["<?xml version='1.0' encoding='", encoding, "'?>", root]
}

fn with_doctype(doctype: &str) -> Vec<u8> {
    with_xml(format!("<!DOCTYPE {doctype}><IMAGE_ID><UID>1</UID></IMAGE_ID>").as_str())
}

fn with_schema(location: &str) -> Vec<u8> {
    let instance = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    with_xml(format!("<IMAGE_ID xmlns='{NAMESPACE}' {instance} xsi:schemaLocation='{location}'/>").as_str())
}

fn with_location(coordinates: &str) -> Vec<u8> {
    let gps = "<GPS><GPS_LATITUDE><D>1</D><M>2</M></GPS_LATITUDE></GPS>";
    with_value("CONTENT_DESCRIPTION/LOCATION", &format!("{coordinates}{gps}"))
}

fn document(root: &str, contents: &str) -> String {
    format!("<{root} xmlns='{NAMESPACE}'>{contents}</{root}>")
}

fn with_metadata(root: &str, contents: &str) -> Vec<u8> {
    image_and(boxed(if root == "IPR" { b"jp2i" } else { b"xml " }, document(root, contents).as_str()))
}

/// A value inside elements with these names, the first of which is the root.
fn with_value(path: &str, value: &str) -> Vec<u8> {
    let (root, rest) = path.split_once('/').unwrap();
    with_metadata(root, &rest.rsplit('/').fold(value.into(), |inner: String, name| format!("<{name}>{inner}</{name}>")))
}

cases! {
    open_element: "xml-not-well-formed" at "/_xml_[1]/text[1]" => with_xml("<a>");
    open_xmp: "xml-not-well-formed" at "/uuid[1]/data[1]" =>
        image_and(boxed(b"uuid", bytes![XMP_UUID, "<a></\u{9B}b>"]));
    bell: "xml-invalid-character" at "/text[1]" => with_xml("<a>\x07</a>");
    undeclared_latin: "xml-invalid-character" at "/text[1]" => with_xml(b"<a>\xE9</a>");
    narrow_utf_16: "xml-invalid-character" at "/text[1]" => with_xml(declared("UTF-16", b"<a/>"));
    latin_in_ascii: "xml-invalid-character" at "/text[1]" => with_xml(declared("US-ASCII", b"<a>\xE9</a>"));
    control_in_latin_name: "xml-not-well-formed" at "/text[1]" => with_xml(declared("ISO-8859-1", b"<a\x8A/>"));
    terminator: "xml-ends-with-nul" at "/text[1]" => with_xml("<a/>\0");
    terminator_in_jpx: "xml-padded" at "/text[1]" => jpx_and(boxed(b"xml ", "<a/>\0"));

    rights_in_xml_box: "metadata-in-wrong-box" at "/text[1]" => with_xml(document("IPR", "").as_str());
    history_in_rights_box: "metadata-in-wrong-box" at "/text[1]" =>
        image_and(boxed(b"jp2i", document("HISTORY", "").as_str()));
    text_in_rights_box: "metadata-in-wrong-box" at "/jp2i[1]" => image_and(boxed(b"jp2i", "mine"));
    no_namespace: "metadata-namespace" at "/text[1]" => with_xml("<IMAGE_ID/>");
    child_in_other_namespace: "metadata-namespace" at "/text[1]" => with_metadata("IMAGE_ID", "<UID xmlns='urn:a'/>");
    schema_of_other_namespace: "metadata-namespace" at "/text[1]" => with_schema("urn:a a.xsd");
    doctype_of_other_root: "metadata-doctype" at "/text[1]" => with_doctype(&format!("html {PUBLIC}"));
    other_public_id: "metadata-doctype" at "/text[1]" => with_doctype("IMAGE_ID PUBLIC 'x' 'y'");
    no_public_id: "metadata-doctype" at "/text[1]" => with_doctype("IMAGE_ID SYSTEM 'y'");
    value_and_property: "metadata-unexpected-element" at "/text[1]" =>
        with_value("CONTENT_DESCRIPTION/PROPERTY", "<NAME/><VALUE/><PROPERTY><NAME/></PROPERTY>");
    nameless_property: "metadata-missing-element" at "/text[1]" => with_value("CONTENT_DESCRIPTION/PROPERTY", "");
    gps_alone: "metadata-missing-element" at "/text[1]" => with_location("");
    other_coordinate: "metadata-missing-element" at "/text[1]" =>
        with_location("<COORD_LOC><LONGITUDE>1</LONGITUDE></COORD_LOC>");
    two_kinds_of_address_part: "metadata-bad-value" at "/text[1]" =>
        with_value("CONTENT_DESCRIPTION/LOCATION/ADDRESS", "<ADDR_COMP TYPE='City,State'/>");
    unknown_element: "metadata-unexpected-element" at "/text[1]" => with_metadata("IMAGE_ID", "<GUID><UID/></GUID>");
    wrong_order: "metadata-unexpected-element" at "/text[1]" => with_metadata("IMAGE_ID", "<ID_TYPE/><UID/>");
    twice: "metadata-unexpected-element" at "/text[1]" => with_metadata("IMAGE_ID", "<UID/><UID/>");
    element_in_value: "metadata-unexpected-element" at "/text[1]" => with_value("IMAGE_ID/UID", "<UID/>");
    both_choices: "metadata-unexpected-element" at "/text[1]" =>
        with_value("CONTENT_DESCRIPTION/CAPTURE_TIME", "<DATE>2001-01-01</DATE><YEAR>2001</YEAR>");
    point_without_y: "metadata-missing-element" at "/text[1]" =>
        with_value("CONTENT_DESCRIPTION/THING/POSITION/POINT/X", "1");
    no_names: "metadata-missing-element" at "/text[1]" => with_value("IPR/IPR_NAMES", "");
    loose_text: "metadata-unexpected-text" at "/text[1]" => with_metadata("HISTORY", "edited");
    unknown_attribute: "metadata-unexpected-attribute" at "/text[1]" => with_metadata("IMAGE_ID", "<UID ID='1'/>");
    bad_time_stamp: "metadata-bad-value" at "/text[1]" =>
        with_metadata("HISTORY", "<PROCESSING_SUMMARY TIMESTAMP='noon'/>");
}

#[test]
fn well_formed_documents_pass() {
    let documents = [
        "\u{FEFF}<?xml version='1.0' encoding=\"utf-8\" standalone='yes' ?>\n<a/>\n<!-- end --><?pi x?>",
        "<?xpacket begin='\u{FEFF}'?><p:a xmlns:p='urn:p' p:b = \"&lt;&#x41;>\" xml:lang='en'>&#65;<![CDATA[<&]]></p:a >",
        "<!DOCTYPE a [<!ENTITY e '<b/>'>]><a x='&amp;'>&e;<é/></a>",
        "<!DOCTYPE a PUBLIC '-//a//EN' 'a.dtd' [ <!ELEMENT a ((b | c)+, d?)*> <!-- ]> --> <!ELEMENT b (#PCDATA)>
            <!ATTLIST a x (y|1) 'y' z ID #REQUIRED> <!NOTATION n PUBLIC 'n'> <!ENTITY e SYSTEM 'e' NDATA n> %p; ]><a/>",
        "<!DOCTYPE a SYSTEM 'absent.dtd'><a><b xmlns:p='urn:p'><c xmlns:p='urn:q'/><p:d/></b></a>",
        "<?xml\r\nversion='1.0'?><!DOCTYPE a SYSTEM 'http://[::1]/a' [<!ATTLIST a b CDATA '>'>]><a xmlns=''><xml:b/></a>",
        "<a xmlns='urn:a' xmlns:p='urn:p' p:xmlns='b'/>",
    ];
    documents.into_iter().for_each(|document| assert_sound(&with_xml(document)));
    assert_sound(&with_xml(b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9</a>"));
    let utf16: Vec<_> = "\u{FEFF}<a/>".encode_utf16().collect();
    assert_sound(&with_xml(&utf16));
    assert_sound(&with_xml(utf16.iter().map(|unit| unit.swap_bytes()).collect::<Vec<_>>()));
}

#[test]
fn a_fault_is_placed_at_its_byte() {
    let file = with_xml("\u{FEFF}<!DOCTYPE a [<!-- é\n -->]>\n<a>é<é b='1' b='2'/></a>");
    assert_eq!(report(&file).findings[0].offset, position(&file, b"b='2'") as u64);
}

#[test]
fn an_encoding_that_cannot_be_read_is_noted() {
    let utf32: Vec<_> = "<a/>".chars().map(|character| u32::from(character).swap_bytes()).collect();
    for document in [declared("IBM850", b"<a>\x82</a>"), bytes![utf32]] {
        let report = report(&with_xml(document));
        assert_eq!(report.findings, []);
        assert!(report.notes[0].contains("encoding"));
    }
    assert_sound(&with_xml(declared("windows-1252", b"<a\x8A/>")));
}

#[test]
fn a_language_is_a_tag_of_rfc_3066() {
    let with_language = |tag| with_metadata("CONTENT_DESCRIPTION", &format!("<CAPTION xml:lang='{tag}'/>"));
    for tag in ["en", "de-CH-1996", "x-private", ""] {
        assert_sound(&with_language(tag));
    }
    for tag in ["not a language!", "en_GB", "en-", "1996", "overlonger"] {
        assert_eq!(codes(&with_language(tag)), ["metadata-bad-value"], "{tag}");
    }
}

#[test]
fn broken_syntax_is_found() {
    #[rustfmt::skip]
    let documents = [
        "", " ", "text", "<a/><a/>", "<a/>text", "</a>", "<a></b>", "<a", "<1a/>", "< a/>", "<a b/>", "<a b=c/>",
        "<a b='1'c='2'/>", "<a b='1' b='2'/>", "<a b='<'/>", "<a b='&'/>", "<a>&</a>", "<a>&nbsp;</a>", "<a>&#7;</a>",
        "<a>&#xD800;</a>", "<a>]]></a>", "<a><!-- a -- b --></a>", "<![CDATA[a]]><a/>", " <?xml version='1.0'?><a/>",
        "<?xml encoding='UTF-8'?><a/>", "<a/><!DOCTYPE a>", "<!doctype a><a/>", "<p:a/>", "<a p:b='1'/>",
        "<a><b xmlns:p='urn:p'/><p:c/></a>", "<a:b:c xmlns:a='urn:a'/>", "<??><a/>",
        "<!DOCTYPE a PUBLIC 'id'><a/>", "<!DOCTYPE a [] b><a/>", "<!DOCTYPE a []><!DOCTYPE a><a/>",
        "<!DOCTYPE a [<!ELEMENT a ANY>]><a>&e;</a>", "<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</b>",
        "<a xmlns:p='urn:a' xmlns:q='urn:a' p:b='1' q:b='2'/>", "\u{FEFF}\u{FEFF}<a/>",
    ];
    for document in documents {
        assert_eq!(codes(&with_xml(document)), ["xml-not-well-formed"], "{document}");
    }
}

#[test]
fn documents_of_each_kind_pass() {
    let person =
        "<PERSON_NAME><NAME_COMP TYPE='Given'>A</NAME_COMP><NAME_COMP>B</NAME_COMP></PERSON_NAME><AGE>P9Y</AGE>";
    let area = "<RECT><X>0</X><Y>0</Y><WIDTH>1</WIDTH><HEIGHT>1</HEIGHT></RECT><REGION><POINT><X>0</X><Y>0</Y></POINT></REGION>";
    let description = format!("<CAPTION xml:lang='en'/>\n<PERSON ID='1'>{person}<POSITION>{area}</POSITION></PERSON>");
    assert_sound(&with_metadata("CONTENT_DESCRIPTION", &description));
    assert_sound(&with_value("IMAGE_CREATION/SOFTWARE_CREATION/SOFTWARE_INFO/MODEL", "a"));
    assert_sound(&with_value("HISTORY/METADATA/HISTORY/IMAGE_PROCESSING_HINTS", "<IMG_METADATA/><IMG_CROPPED/>"));
    assert_sound(&with_value("IPR/IPR_DATES", "<IPR_DATE DESCRIPTION='a'><YEAR>2001</YEAR></IPR_DATE><IPR_DATE/>"));
    assert_sound(&with_doctype(&format!("IMAGE_ID {PUBLIC}")));
    assert_sound(&with_schema(&format!("urn:a a.xsd {NAMESPACE} b.xsd")));
    assert_sound(&with_location("<COORD_LOC><LATITUDE>1</LATITUDE></COORD_LOC>"));
    assert_sound(&with_value("HISTORY/METADATA/BASIC_IMAGE_PARAM/BASIC_IMAGE_INFO/FILE_FORMAT/FILE_NAME", "a"));
    assert_sound(&with_value("CONTENT_DESCRIPTION/PROPERTY", "<NAME/><PROPERTY><NAME/></PROPERTY>"));
    // The DTD lets both repeat.
    assert_sound(&with_metadata(
        "CONTENT_DESCRIPTION",
        "<PROPERTY><NAME/><VALUE/><VALUE/></PROPERTY><COMMENT/><COMMENT/>",
    ));
    assert!(report(&with_metadata("IMAGE_ID", "")).rule_sets.contains(&"extended-metadata"));
    assert!(!report(&with_xml("<a/>")).rule_sets.contains(&"extended-metadata"));
}

#[test]
fn values_are_held_to_their_types() {
    let camera = |name| format!("IMAGE_CREATION/CAMERA_CAPTURE/CAMERA_SETTINGS/{name}");
    let content = |name| format!("CONTENT_DESCRIPTION/{name}");
    #[rustfmt::skip]
    let values: [(String, &[&str], &[&str]); 12] = [
        (camera("F_NUMBER"), &["0", " 2.8 ", "1e3", "INF", "&#49;0"], &["-1", "", "f/2", "inf"]),
        (camera("R_EXP_TIME"), &["1/250", "-1/3"], &["1", "1/-3", "0.5/1"]),
        (camera("FLASH"), &["true", "0"], &["yes"]),
        (camera("AUTO_FOCUS"), &["Near Focused"], &["near focused"]),
        (camera("ORIENTATION/PITCH"), &["90", "-89.9"], &["-90", "91"]),
        (content("LOCATION/COORD_LOC/LONGITUDE"), &["180"], &["-180", "NaN"]),
        (content("CAPTURE_TIME/MONTH"), &["1", "+12"], &["0", "13", "1.0"]),
        (content("CAPTURE_TIME/YEAR"), &["2001", "-0044", "2001Z"], &["01", "2001-01", "0000"]),
        (content("CAPTURE_TIME/CENTURY"), &["19", "-1"], &["0", "XIX"]),
        (content("CAPTURE_TIME/DATE"), &["2000-02-29", "2001-12-31+14:00"], &["1900-02-29", "2001-13-01", "2001-1-é"]),
        (content("CAPTURE_TIME/EXACT"), &["2001-08-01T15:40:00.000-06:00", "2001-08-01T24:00:00Z"],
            &["2001-08-01", "2001-08-01T25:00:00", "2001-08-01T15:40:00.", "2001-08-01T15:40:00+15:00"]),
        (content("PERSON/AGE"), &["P1Y2M3DT4H5M6.5S", "-PT1M"], &["P", "PT", "P1S", "P1M1Y", "9"]),
    ];
    for (path, sound, faulty) in values {
        sound.iter().for_each(|value| assert_eq!(codes(&with_value(&path, value)), [""; 0], "{path} {value}"));
        faulty
            .iter()
            .for_each(|value| assert_eq!(codes(&with_value(&path, value)), ["metadata-bad-value"], "{path} {value}"));
    }
}

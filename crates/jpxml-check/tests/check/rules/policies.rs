//! Policies. The values are those that XPath 1.0 and ISO Schematron prescribe.

use jpxml_check::{Check, Finding, Policy, Report};
use jpxml_testkit::*;
use jpxml_walk::Input;

pub const CODES: &[&str] = &["policy-error", "policy-warning", "policy-not-applied", "policy-unevaluated"];

fn schema(attributes: &str, body: &str) -> String {
    format!(
        r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" {attributes}>
        <ns prefix="j" uri="http://www.iso.org/jpeg/jpxml/1.0"/>
        {body}</schema>"#
    )
}

fn applied(policy: &str, file: &[u8]) -> Report {
    let policy = Policy::parse(policy.as_bytes()).unwrap();
    Check::new().quick(true).policy(&policy).run(&Input::from_bytes(file)).unwrap()
}

fn image() -> Vec<u8> {
    jp2(codestream(packet(b"ab")))
}

fn findings(body: &str) -> Vec<Finding> {
    applied(&schema("", body), &image()).findings
}

#[test]
fn expressions_mean_what_they_do_in_xpath_1() {
    let cases = [
        ("j:Xsiz > j:Ssiz", "true"),
        ("'10' > '9'", "true"),
        ("//j:brand > 1 or //j:brand = 1", "false"),
        ("//j:brand != 1", "true"),
        ("j:* + 1", "1"),
        ("j:none + 1", "NaN"),
        ("j:none = false()", "true"),
        ("j:Rsiz = true()", "true"),
        ("'a' = true()", "true"),
        ("2 > true()", "true"),
        ("7 = j:*", "true"),
        ("j:* > j:*", "true"),
        ("j:Xsiz = '16.0'", "false"),
        ("j:Xsiz = 16.0", "true"),
        ("1 div 0", "Infinity"),
        ("-j:Rsiz", "0"),
        ("1 div 4 + 5 mod 2", "1.25"),
        ("1000000 * 1000000", "1000000000000"),
        ("number('1e3')", "NaN"),
        ("concat(j:*, 1.50, true())", "01.5true"),
        ("substring(12345, '2', j:Csiz)", "2"),
        ("string-length(j:Xsiz * 100)", "4"),
        ("name(j:*)", "Rsiz"),
        ("sum(j:Xsiz | j:Ssiz)", "23"),
        ("sum(//j:brand)", "NaN"),
        ("round('2.5')", "3"),
        ("count(//j:ihdr/*[. = current()/j:Xsiz])", "2"),
        ("count(//j:cast | @j:type)", "0"),
        ("count(j:Xsiz/@type)", "1"),
        ("max(j:*)", "16"),
    ];
    for (expression, expected) in cases {
        let rule =
            format!(r#"<rule context="j:SIZ"><report test="1"><value-of select="{expression}"/></report></rule>"#);
        assert_eq!(findings(&format!("<pattern>{rule}</pattern>"))[0].message, expected, "{expression}");
    }
}

#[test]
fn a_node_gets_the_first_rule_of_each_pattern() {
    let found = findings(
        r#"<let name="side" value="//j:ihdr/j:width"/>
        <pattern><let name="twice" value="2 * $side"/>
          <rule context="j:Xsiz | j:ihdr/*[1]" role="warn"><let name="own" value="."/>
            <assert test="$own = $twice">The <name/> in
              <name path=".."/> is <value-of select="$own"/>.</assert></rule>
          <rule context="j:SIZ/*[. = 16]"><report test="starts-with(name(), 'X')"/></rule></pattern>
        <pattern><rule context="/ | j:Xsiz/@length"><report test="true()" role="fatal">Again</report></rule></pattern>"#,
    );
    let found: Vec<_> = found.iter().map(|own| (own.code, own.message.as_str(), own.path.as_str(), own.line)).collect();
    assert_eq!(
        found,
        [
            ("policy-error", "Again", "/jpxml", Some(9)),
            ("policy-warning", "The height in ihdr is 16.", "/jpxml/jp2h[1]/ihdr[1]/height[1]", Some(6)),
            ("policy-warning", "The Xsiz in SIZ is 16.", "/jpxml/jp2c[1]/SIZ[1]/Xsiz[1]", Some(6)),
            ("policy-error", "Again", "/jpxml/jp2c[1]/SIZ[1]/Xsiz[1]", Some(9)),
            ("policy-error", "starts-with(name(), 'X') is true", "/jpxml/jp2c[1]/SIZ[1]/XTsiz[1]", Some(8)),
        ]
    );
}

#[test]
fn frames_are_merged_and_other_findings_capped() {
    let file = movie(&[50, 5, 50, 50].map(|size| frame(size, 1)));
    let body = r#"<pattern><rule context="j:Psot"><assert test="40 > .">Long</assert></rule>
        <rule context="j:mvhd/* | j:tkhd/*"><report test="1">Field</report></rule></pattern>"#;
    let found = applied(&schema("", body), &file).findings;
    let long = found.iter().find(|finding| finding.message == "Long").unwrap();
    assert_eq!((long.track, &long.frames[..]), (Some(1), &[1..=1, 3..=4][..]));
    let fields: Vec<_> = found.iter().filter(|finding| finding.message.starts_with("Field")).collect();
    assert!(fields.len() == 10 && fields[9].message.ends_with("more of this assertion)"), "{fields:#?}");
}

#[test]
fn a_file_to_which_no_rule_applies_fails() {
    let body = r#"<pattern><rule context="j:trak"><assert test="1">Always</assert></rule></pattern>"#;
    let report = applied(&schema("", body), &image());
    assert_eq!((report.is_valid(), report.findings[0].code), (false, "policy-not-applied"));
}

#[test]
fn a_rule_that_can_never_match_or_fire_is_refused() {
    let parse = |context: &str, test: &str| {
        let rule = format!(r#"<rule context="{context}"><report test="{test}"/></rule>"#);
        Policy::parse(schema("", &format!("<ns prefix='o' uri='urn:other'/><pattern>{rule}</pattern>")).as_bytes())
    };
    let cases = [
        ("ihdr", "1", "ihdr has no prefix"),
        ("j:ihdr", "width > 5", "width has no prefix"),
        ("j:ihdr | o:colr", "1", "namespace"),
        ("j:image_header", "1", "no element image_header"),
        ("j:siz[1]/j:Xsiz", "1", "no element siz"),
        ("/j:jp2h", "1", "the root is jpxml"),
        ("j:COD/j:num_layers", "1", "num_layers is never a child of COD"),
        ("j:jp2h[1]/j:width", "1", "width is never a child of jp2h"),
        ("j:ihdr", "not(j:widht = 0)", "JPXML has no element widht; did you mean width?"),
        ("j:ihdr", "not(j:width[@ofset])", "JPXML has no attribute ofset"),
        ("j:ihdr/@width", "1", "no attribute width"),
    ];
    for (context, test, cause) in cases {
        let refusal = parse(context, test).unwrap_err();
        assert!(refusal.line == 3 && refusal.cause.contains(cause), "{context}: {refusal}");
    }
    for context in
        ["j:COD//j:num_layers", "j:abcd", "j:_0100/j:value", "j:sample/j:jp2c/j:SIZ", "j:Preface/j:InstanceID"]
    {
        assert!(parse(context, "1").is_ok(), "{context}");
    }
}

#[test]
fn an_error_of_xpath_2_is_no_pass() {
    let body = r#"<pattern><rule context="j:brand"><assert test=". + 1">Text</assert></rule></pattern>"#;
    let report = applied(&schema(r#"queryBinding="xslt2""#, body), &image());
    assert_eq!(
        (report.is_valid(), report.findings[0].code, report.findings[0].line),
        (false, "policy-unevaluated", Some(3))
    );
}

#[test]
fn anything_else_is_refused_by_name_and_line() {
    let in_rule = |inner: &str| format!("<pattern><rule context='/'>\n{inner}</rule></pattern>");
    let cases = [
        ("\n<include href='other.sch'/>".to_string(), "<include>"),
        ("\n<phase id='a'/>".into(), "<phase>"),
        ("\n<pattern is-a='other'/>".into(), "is-a"),
        ("\n<key xmlns='http://www.w3.org/1999/XSL/Transform'/>".into(), "<key>"),
        ("\n<pattern>".into(), "schema"),
        (in_rule("<extends rule='a'/>"), "<extends>"),
        (in_rule("<assert test='1' diagnostics='a'/>"), "diagnostics"),
        (in_rule("<assert/>"), "test"),
        (in_rule(r#"<assert test="document('a')"/>"#), "document()"),
        (in_rule(r#"<assert test="unparsed-text('a')"/>"#), "unparsed-text()"),
        (in_rule(r#"<assert test="key('a', 1)"/>"#), "key"),
        (in_rule("<assert test='jx:SIZ'/>"), "prefix jx"),
        (in_rule("<assert test='$absent'/>"), "$absent"),
        (in_rule("<assert test='position() = 1'/>"), "position()"),
    ];
    for (body, named) in cases {
        let refusal = Policy::parse(schema("", &body).as_bytes()).unwrap_err();
        assert!(refusal.line == 4 && refusal.cause.contains(named), "{body}: {refusal}");
    }
    assert!(
        Policy::parse(format!("<!DOCTYPE schema>{}", schema("", "")).as_bytes()).unwrap_err().cause.contains("DOCTYPE")
    );
}

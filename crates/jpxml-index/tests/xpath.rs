//! Paths on files assembled byte by byte.
#![cfg(feature = "xpath")]

use jpxml_index::{AnswerKind, Error, Location, XPath};
use jpxml_testkit::*;
use jpxml_walk::{Element, Expand, Input, Sought, Walker};

fn answers(file: &[u8], expression: &str) -> Vec<String> {
    let (input, path) = (Input::from_bytes(file), XPath::parse(expression).unwrap());
    let walker = Walker::new(&input).unwrap().expand(path.expansions().with(Expand::CODESTREAM));
    path.query(&walker).unwrap().into_iter().map(|answer| answer.text).collect()
}

fn located(file: &[u8], expression: &str) -> Vec<String> {
    let input = Input::from_bytes(file);
    let walker = Walker::new(&input).unwrap();
    XPath::parse(expression).unwrap().locate(&walker).unwrap().iter().map(Location::to_string).collect()
}

#[test]
fn every_spelling_of_a_path() {
    let spellings = [
        "/jpxml/jp2h/ihdr/width",
        "//jx:width",
        "#xpointer(//ihdr/*[2])",
        "#xpointer(jx:jp2h//width)",
        "//height/following-sibling::*[1]",
        "//width/@length",
        "//width/text()",
    ];
    for expression in spellings {
        assert_eq!(located(&jp2(b""), expression), ["52\t4\t/jpxml/jp2h[1]/ihdr[1]/width[1]"], "{expression}");
    }
}

#[test]
fn lengths_are_true_sizes() {
    let file = bytes![1_u32, b"free", 19_u64, b"abc", 0_u32, b"free", b"de"];
    assert_eq!(located(&file, "//free"), ["0\t19\t/jpxml/free[1]", "19\t10\t/jpxml/free[2]"]);
    assert_eq!(answers(&file, "//free/@length"), ["1", "0"]);
}

#[test]
fn a_field_and_a_box_of_one_name_are_counted_together() {
    let file = video_entry(boxed(b"name", b"x"));
    let paths: Vec<_> =
        located(&file, "//name").iter().map(|line| line.rsplit('/').next().unwrap().to_string()).collect();
    assert_eq!(paths, ["name[1]", "name[2]"]);
}

#[test]
fn computed_values() {
    let file = full_box(b"stsz", 0, 0, [0_u32, 2, 3_000_000, 4_000_000]);
    let cases = [
        ("count(//entry_size)", "2"),
        ("sum(//entry_size)", "7000000"),
        ("avg(//entry_size)", "3500000"),
        ("exists(//moov)", "false"),
        ("concat(name(/*/*), '!')", "stsz!"),
        ("/jpxml/stsz", "0 0 0 2 3000000 4000000"),
        ("count(//entry_size[string-length() = 7][normalize-space( ) != 'string-length()'])", "2"),
    ];
    for (expression, expected) in cases {
        assert_eq!(answers(&file, expression), [expected], "{expression}");
    }
}

#[test]
fn names_turn_their_expansions_on() {
    let expansions = |expression| XPath::parse(expression).unwrap().expansions();
    assert_eq!(expansions("//sample[2]//SOP"), Expand::ALL);
    assert_eq!(expansions("count(//jx:chunk)"), Expand::FRAMES);
    assert_eq!(expansions("//chunk_offset[. = 'sample']"), Expand::NONE);
    assert_eq!(expansions(r#"count(//name[. = "it's"] union //sample)"#), Expand::FRAMES);
    assert_eq!(expansions("//*[local-name() = ('EPH', 'x')]"), Expand::PACKETS);
    assert_eq!(expansions("for $sample in //stsz (: chunk :) return $sample"), Expand::NONE);
    assert_eq!(answers(&movie(&[frame(1, 1), frame(7, 2)]), "//sample[2]//Psot"), ["21"]);
}

#[test]
fn a_bad_path_has_a_position() {
    for (expression, expected) in
        [("//ihdr[", 7), ("/jpxml/]", 7), ("#xpointer(//a]b)", 13), ("nothing(1)", 0), ("(((((a[1] b)))))", 10)]
    {
        let error = XPath::parse(expression).unwrap_err();
        assert!(matches!(error, Error::XPath { position: Some(position), .. } if position == expected), "{error:?}");
    }
}

#[test]
fn errors_say_what_is_wrong_and_where() {
    let cases = [
        ("1 + //brand", 2, r#"brand at offset 20 ("jp2") is not a number"#),
        ("//width * //ihdr/*", 8, "* takes one item, but gets height at offset 48"),
        ("//ihdr[width eq 1]", 13, "eq cannot take width at offset 52"),
        ("1, matches('a', '(')", 3, "Invalid regular expression"),
        ("2 * exactly-one(())", 4, "exactly-one() gets 0"),
        ("//ihdr/(width, 1)", 7, "both nodes and values"),
        ("(1, $x)", 4, "no variable $x"),
        ("?7?H?7?a7?a?7?H?H?H?7?a7?a?7?H?H?7?a", 0, "not supported"),
        (&"(".repeat(9999), 64, "64 levels of brackets"),
        (&" ".repeat(16_385), 16_384, "16384 bytes"),
    ];
    let file = jp2(b"");
    let input = Input::from_bytes(&file);
    let walker = Walker::new(&input).unwrap();
    for (expression, expected, words) in cases {
        let error = XPath::parse(expression).and_then(|path| path.query(&walker)).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert!(matches!(error, Error::XPath { position: Some(position), .. } if position == expected), "{error:?}");
    }
}

#[test]
fn the_deepest_and_longest_expressions_are_evaluated() {
    let cases = [
        (format!("{}1{}", "abs(-".repeat(64), ")".repeat(64)), "1"),
        (format!("count(/*{}{})", "[self::*".repeat(63), "]".repeat(63)), "1"),
        (format!("1{}", "+1".repeat(8191)), "8192"),
        (format!("count(/*{})", "/*/..".repeat(3000)), "1"),
        (format!("let $a := 0{} return $a", ", $a := $a + 1".repeat(300)), "300"),
    ];
    for (expression, expected) in cases {
        assert_eq!(answers(&boxed(b"free", b"a"), &expression), [expected]);
    }
}

#[test]
fn numbers_and_strings_follow_the_recommendation() {
    let cases = [
        ("1 div 4, 7 idiv -2, -7 mod 2, 2.50 * 2, 1e0 div 0, 1e21", "0.25 -3 -1 5 INF 1000000000000000000000"),
        ("string(1e7), string(12.5e0), string(1.5e-7)", "1.0E7 12.5 1.5E-7"),
        ("round(2.5), round(-2.5), round(-2.5e0), avg((1, 2)), max((1, 0e0 div 0, 2))", "3 -2 -2 1.5 NaN"),
        ("100000000000000000000 * 100000000000000000000 idiv 1000000000000000000000000000000000000000", "10"),
        ("substring('12345', 1.5, 2.6), substring('12345', 0, 3), subsequence(1 to 5, 4)", "234 12 4 5"),
        ("distinct-values((3, 1, 3.0, 1e0, '1')), remove((7, 8), 1), insert-before((1, 2), 2, 9)", "3 1 1 8 1 9 2"),
        ("xs:date('2000-02-28') + xs:dayTimeDuration('P2D'), xs:byte(1) instance of xs:byte", "2000-03-01 true"),
        ("let $a := 2 return (1, 2) ! (. * $a) => sum() || '!'", "6!"),
        ("(1, 2) castable as xs:integer, current-dateTime() = current-dateTime()", "false true"),
        ("count(/*/namespace::*), count(//jx:cast), node-name(/*), root(/*/@type) is /", "2 0 jpxml true"),
        // Two nodes compare as text, and a node with a number as numbers.
        ("/*/@length < /*/*/*/@length, /*/@length < 2", "true false"),
    ];
    for (expression, expected) in cases {
        assert_eq!(answers(&boxed(b"free", b"ab"), expression).join(" "), expected, "{expression}");
    }
}

#[test]
fn regular_expressions_collations_and_casts_follow_the_recommendation() {
    let cases = [
        ("matches('abracadabra', '^a.*a$'), matches('abracadabra', '^bra'), matches((), '^$')", "true false true"),
        ("matches('A', 'a'), matches('A', 'a', 'i'), matches('A', 'a')", "false true false"),
        ("replace('abracadabra', 'a(.)', 'a$1$1'), replace('aAb', 'a', '', 'i')", "abbraccaddabbra b"),
        ("tokenize('1,15,,24', ','), count(tokenize('', ','))", "1 15  24 0"),
        ("count((1 to 300)[matches(string(.), concat('^', ., '$'))])", "300"),
        ("translate('--aaa--', 'abc-', 'ABC'), translate('abcdabc', 'abc', 'AB')", "AAA ABdAB"),
        ("translate('ab', 'aab', 'xyz'), min(('b', 'a', 'c')), max(('b', 'c', 'a'))", "xz a c"),
        ("xs:integer(' -7 '), xs:decimal(/*/*/@length) div 4, xs:string(1.50)", "-7 2.5 1.5"),
        ("compare('a', 'B'), compare('a', 'B', 'http://www.w3.org/2013/collation/UCA?lang=en')", "1 -1"),
        ("string-to-codepoints(normalize-unicode('\u{e9}', 'NFD'))", "101 769"),
    ];
    for (expression, expected) in cases {
        assert_eq!(answers(&boxed(b"free", b"ab"), expression).join(" "), expected, "{expression}");
    }
}

#[test]
fn answers_have_their_kinds() {
    let file = jp2(b"");
    let input = Input::from_bytes(&file);
    let walker = Walker::new(&input).unwrap();
    let path =
        XPath::parse("//width, //width/text(), //width/@offset, 0.5, //ihdr, //width/@type, '1', 1 = 1").unwrap();
    let kinds: Vec<_> = path.query(&walker).unwrap().iter().map(|answer| answer.kind).collect();
    assert_eq!(kinds, [&[AnswerKind::Number; 4][..], &[AnswerKind::Text; 3], &[AnswerKind::Boolean]].concat());
}

#[test]
fn nested_contexts_give_document_order() {
    // The boxes start at 0, 8, 16, 24 and 32.
    let free = boxed(b"free", b"");
    let file = bytes![boxed(b"moov", bytes![boxed(b"moov", &free), &free]), &free];
    let cases = [
        ("//moov/*", "8 16 24"),
        ("//moov//free", "16 24"),
        ("//moov/*[last()]", "16 24"),
        ("//moov/descendant::free[1]", "16"),
        ("//free/parent::moov", "0 8"),
        ("//free/ancestor::moov[last()]", "0"),
        ("//*/following-sibling::*", "24 32"),
        ("//*/preceding-sibling::*", "0 8"),
        ("//moov/following::*", "24 32"),
        ("//free/preceding::*", "0 8 16 24"),
        ("/*/free/preceding::*[position() = (1, 3)]", "8 24"),
        ("/*/moov/@type/following::*[1]", "8"),
        ("//free | //moov except /*/moov", "8 16 24 32"),
        ("//*[free]/* intersect //moov", "0 8"),
    ];
    for (expression, expected) in cases {
        assert_eq!(answers(&file, &format!("({expression})/@offset")).join(" "), expected, "{expression}");
    }
}

/// The table is longer than every window and buffer. A rescan for each row would not end in any patient time.
#[test]
fn a_long_table_is_read_in_any_order() {
    const ROWS: u32 = 40_000;
    let sizes: Vec<u8> = (1..=ROWS).flat_map(u32::to_be_bytes).collect();
    let file = full_box(b"stsz", 0, 0, bytes![0_u32, ROWS, sizes]);
    let cases = [
        ("count(//entry_size[. = preceding-sibling::entry_size[1] + 1])", ROWS - 1),
        ("count(//entry_size[following-sibling::entry_size[2] = . + 2][not(preceding-sibling::none)])", ROWS - 2),
        ("count(//entry_size[count(preceding-sibling::entry_size) + 1 = .])", ROWS),
        ("count(//entry_size[. > avg(//entry_size)][. > avg(../entry_size)])", ROWS / 2),
        ("count(//entry_size[. = //entry_size/(. * 2)])", ROWS / 2),
        ("count(//entry_size/following-sibling::*) + count(//entry_size/preceding-sibling::entry_size)", 2 * ROWS - 2),
        ("let $all := //entry_size return count(for $i in 1 to count($all) return $all[$i][. = $i])", ROWS),
        ("(//entry_size)[last() - 1]", ROWS - 1),
        ("(reverse(//entry_size)/text())[7]", 7),
        ("(//entry_size/text()/..)[9000]", 9000),
        ("//entry_size[last()]/preceding-sibling::*[39999]", 1),
    ];
    for (expression, expected) in cases {
        assert_eq!(answers(&file, expression), [expected.to_string()], "{expression}");
    }
    assert_eq!(located(&file, "reverse(//entry_size)")[ROWS as usize - 1], "20\t4\t/jpxml/stsz[1]/entry_size[1]");
}

#[test]
fn frames_print_their_own_values() {
    let file = movie(&[frame(1, 1), frame(7, 2), frame(1, 3)]);
    assert_eq!(answers(&file, "//sample"), answers(&file, "//sample/normalize-space()"));
}

/// Returns the names below an element.
fn names_can_be_where_they_are(element: Element<'_>) -> Vec<String> {
    let mut names = Vec::new();
    for child in element.children() {
        assert!(Sought::new(&child.name().to_string()).is(child.name()));
        names.push(child.name().to_string());
        names.extend(names_can_be_where_they_are(child));
    }
    names.sort();
    names.dedup();
    names.iter().for_each(|name| assert!(Sought::new(name).can_be_in(&element), "{name} in {element:?}"));
    names
}

#[test]
fn only_what_cannot_hold_a_name_is_skipped() {
    let movie = movie_with_sound(&[frame(2, 1), frame(3, 2)]);
    let odd =
        bytes![1_u32, b"free", 17_u64, b"a", boxed(b"ihdr", b"short"), boxed(b"jp2c", b"\xFF\x4F\xFF\x6F\0\x03a")];
    for file in [&jp2(codestream(b"abc")), &movie, &tiff("some text"), &odd] {
        let input = Input::from_bytes(file);
        names_can_be_where_they_are(Walker::new(&input).unwrap().expand(Expand::ALL).root());
    }
    let input = Input::from_bytes(&movie);
    let walker = Walker::new(&input).unwrap().expand(Expand::ALL);
    for (name, path) in
        [("sample", "mdat/sample"), ("SIZ", "mdat/sample/jp2c/COD"), ("SIZ", "moov/trak/mdia/minf/stbl/stsz")]
    {
        assert!(!Sought::new(name).can_be_in(&walker.root().find(path).unwrap()), "{name} in {path}");
    }
}

#[test]
fn every_byte_has_a_path_that_leads_back_to_it() {
    for file in [jp2(codestream(b"abc")), movie_with_sound(&[frame(2, 1)]), tiff("some text")] {
        let input = Input::from_bytes(&file);
        let walker = Walker::new(&input).unwrap().expand(Expand::ALL);
        for offset in 0..file.len() as u64 {
            let mut found = Location::at(&walker, offset).unwrap();
            found.frame = None;
            assert!((found.offset..found.offset + found.length).contains(&offset));
            assert_eq!(XPath::parse(&found.path).unwrap().locate(&walker).unwrap(), [found]);
        }
        assert_eq!(Location::at(&walker, file.len() as u64), None);
    }
}

#[test]
fn casts_ignore_outer_spaces_and_take_only_the_numerals_of_xml_schema() {
    let casts = "xs:integer(' 12 '), ' 1.5 ' cast as xs:decimal, ' true ' cast as xs:boolean, xs:float(' -INF'), \
                 ' 7 ' castable as xs:byte, 'infinity' castable as xs:double, '1e3' castable as xs:decimal";
    assert_eq!(answers(&jp2(codestream(b"abc")), casts), ["12", "1.5", "true", "-INF", "true", "false", "false"]);
}

fn hint(expression: &str, count: u64) -> Option<String> {
    jpxml_index::hint(&XPath::parse(expression).unwrap(), count)
}

#[test]
fn a_misspelt_name_gets_the_nearest_one() {
    for (expression, expected) in [
        ("//ihdr/Width", "JPXML has no element Width; did you mean width?"),
        ("//ihdr[hieght = 16]", "JPXML has no element hieght; did you mean height?"),
        ("//SIZ/xsiz", "xsiz is never a child of SIZ; did you mean Xsiz?"),
        ("//SIZ/width", "width is never a child of SIZ"),
        ("//xml", "JPXML has no element xml; did you mean _xml_?"),
        ("//Storedwidth/value", "JPXML has no element Storedwidth; did you mean StoredWidth?"),
        ("//nothing_like_it", "JPXML has no element nothing_like_it"),
        ("/jpxml/jp__", "jp__ is no box that jpxml knows; did you mean jP__?"),
        ("//XMP_", "XMP_ is no box that jpxml knows; did you mean XMP.5F?"),
    ] {
        assert_eq!(hint(expression, 0).as_deref(), Some(expected));
    }
}

#[test]
fn a_name_that_a_file_may_have_gets_no_hint() {
    for expression in ["//ihdr/width", "//sample//SIZ", "//wxyz", "//_0100/value", "//chunk/frame_number", "//*/@key"] {
        assert_eq!(hint(expression, 0), None, "{expression}");
    }
    assert_eq!(hint("count(//ihdx)", 1), None);
    assert_eq!(hint("//width | //Width", 1), None);
    assert!(hint("count(//Width)", 1).is_some());
}

#[test]
fn the_function_path_counts_siblings_of_one_name() {
    let file = bytes![boxed(b"free", b"a"), boxed(b"skip", b"b"), boxed(b"free", b"c")];
    let paths = answers(&file, "(/, /*/*, //skip/@length, /*/text()[3])!path()");
    let paths = paths.iter().map(|path| path.replace("Q{http://www.iso.org/jpeg/jpxml/1.0}", "jx:"));
    let steps = ["jx:free[1]", "jx:skip[1]", "jx:free[2]", "jx:skip[1]/@length", "text()[3]"];
    assert!(paths.eq(["/".into()].into_iter().chain(steps.map(|step| format!("/jx:jpxml[1]/{step}")))));
}

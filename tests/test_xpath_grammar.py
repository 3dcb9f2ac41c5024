"""Expressions drawn from a grammar give on a file what Python's elementpath gives on the file's document."""

import itertools
import json
import math
import os
import random
import re
from decimal import Decimal

import elementpath
import pytest
from elementpath import DocumentNode, ElementNode, XPath2Parser, XPathContext, XPathNode
from lxml import etree
from support import CORPUS, JPXML, NAMESPACE, jpxml, locations, run

# Small documents, as elementpath takes quadratic time on most axes.
FILES = [
    "jp2/gdal-byte_tlm_plt.jp2",
    "codestream/opj-p0_03.j2k",
    "htj2k/opj-byte.jph",
    "mj2/smi-balloon.mj2",
    "bmff/exiv2-Reagan.hej2",
    "tiff/libtiff-tiff_with_subifd_chain.tif",
    "jxr/smi-blue.wdp",
    "damaged/jpylyzer-truncated_at_byte_5000.jp2",
]
EXPRESSIONS_PER_FILE = 300
SEED = os.environ.get("JPXML_SEED", "1")

# A word in capitals stands for one of its forms. When the depth is used up, only the forms before `None` are taken.
# The forms avoid what elementpath gets wrong: the white space of nested elements, `deep-equal` on them, and `<` between
# two nodes, which it compares as numbers.
GRAMMAR = {
    "TOP": [None, "NODES", "NODES", "NODES", "LEAVES", "NUMBER", "TEXT", "TRUTH", "VALUES"],
    "NODES": [
        "//NAME", "//NAME", "//PARENT", "/*/*", "/jpxml/*[SMALL]", "//PARENT/*", "VARIABLE", None,
        "NODES/STEP", "NODES/STEP", "NODES/STEP", "NODES/STEP", "NODES/STEP/STEP", "NODES//TEST", "NODES//TEST[PREDICATE]",
        "//TEST[PREDICATE]", "(NODES)[PREDICATE]", "NODES/(NEAR | NEAR)", "NODES/(NEAR, NEAR)", "NODES/..",
        "(NODES union NODES)", "(NODES intersect NODES/STEP)", "(NODES except NODES)", "(NODES/STEP except NODES)",
        "(if (TRUTH) then NODES else NODES)", "(for BIND in FEW return VARIABLE/STEP)/.", "reverse(NODES)/STEP",
        "subsequence(NODES, SMALL, SMALL)", "remove(NODES, SMALL)", "insert-before(NODES, SMALL, NODES)/.",
    ],
    "FEW": ["(//NAME)[position() <= 4]", None, "(NODES)[position() <= 5]", "(NODES)[position() > last() - 3]"],
    "ONE": ["(//NAME)[1]", "VARIABLE", None, "(NODES)[SMALL]", "(NODES)[last()]"],
    "STEP": [
        "AXIS::TEST", "AXIS::*[SMALL]", "TEST", "..", None,
        "AXIS::TEST[PREDICATE]", "AXIS::*[PREDICATE]", "AXIS::*[PREDICATE][PREDICATE]", "FAR::NAME", "FAR::TEST[SMALL]",
    ],
    "NEAR": ["*", "NAME", "AXIS::TEST", "AXIS::*[1]", "../TEST", ".//NAME", None, "NEAR/AXIS::TEST", "AXIS::*[PREDICATE]"],
    "AXIS": [
        "child", "descendant", "descendant-or-self", "self", "parent", "ancestor", "ancestor-or-self",
        "following-sibling", "following-sibling", "preceding-sibling", "preceding-sibling",
    ],
    "FAR": ["following", "preceding"],
    "TEST": ["NAME", "PARENT", "*", "*", "element()", "*:NAME", "jx:NAME"],
    "LEAVES": ["NODES/LEAF"],
    "LEAF": [
        "@ATTRIBUTE", "@*", "text()", "node()", "@ATTRIBUTE/..", "text()/..", "following-sibling::node()[SMALL]",
        "preceding-sibling::text()[1]", "descendant::text()[SMALL]", "@type/ancestor::*[SMALL]", "attribute()[SMALL]",
    ],
    "ATTRIBUTE": ["length", "offset", "type", "number", "nul", "value"],
    "PREDICATE": [
        "SMALL", "last()", "last() - 1", "position() COMPARE SMALL", "position() mod 2 = 0", "NEAR", "@ATTRIBUTE",
        "@length COMPARE INTEGER", "@type = 'TYPE'", "name() = 'NAME'", "position() = SMALL to 4", None,
        "not(PREDICATE)", "(PREDICATE) and (PREDICATE)", "(PREDICATE) or (PREDICATE)", "count(NEAR) COMPARE SMALL",
        "count(NEAR)", "number(@length) COMPARE NEAR/@length", "@offset COMPARE NUMBER", "@length = NODES/@length",
        "@length > avg(../*/@length)", "NEAR[@type = 'integer'] COMPARE INTEGER", ". ORDER ONE", "TRUTH",
        "starts-with(name(), substring(TEXT, 1, 1))", "string-length() COMPARE INTEGER", "matches(name(), '^[A-S]')",
        "(some BIND in NEAR satisfies VARIABLE/@length COMPARE number(@length))", "exists(NEAR intersect NODES)",
    ],
    "NUMBER": [
        "INTEGER", "count(//NAME)", "1.5", "2e1", None,
        "count(NODES)", "count(LEAVES)", "sum(NODES/@length)", "max((0, NODES/@offset))", "min((9, NODES/@length))",
        "(NUMBER + NUMBER)", "(NUMBER - NUMBER)", "(NUMBER * NUMBER)", "(NUMBER div 4)", "(count(NODES) idiv SMALL)",
        "(count(NODES) mod SMALL)", "(-NUMBER)", "round(NUMBER)", "floor(NUMBER)", "ceiling(NUMBER)", "abs(NUMBER)",
        "string-length(TEXT)", "count(VALUES)", "xs:integer(NUMBER)", "(if (TRUTH) then NUMBER else NUMBER)",
        "sum(for BIND in FEW return count(VARIABLE/STEP))", "round-half-to-even(NUMBER)",
    ],
    "TEXT": [
        "'NAME'", "'it''s'", "name(ONE)", None,
        "string(ONE[not(*/*)])", "local-name(ONE)", "string(ONE/@type)", "normalize-space(ONE)", "concat(TEXT, '-', count(NODES))",
        "substring(TEXT, SMALL)", "substring(TEXT, NUMBER, SMALL)", "substring-before(TEXT, 's')", "upper-case(TEXT)",
        "substring-after(TEXT, 'i')", "translate(TEXT, 'abc', 'AB')", "replace(TEXT, '[aeiou]', '_')",
        "string-join(FEW/name(), '|')", "string(count(NODES))",
    ],
    "TRUTH": [
        "exists(//NAME)", "true()", None,
        "exists(NODES)", "empty(NODES)", "boolean(NODES)", "not(TRUTH)", "(TRUTH and TRUTH)", "(TRUTH or TRUTH)",
        "(NUMBER COMPARE NUMBER)", "(TEXT COMPARE TEXT)", "(count(NODES) le count(NODES))", "(NODES/@length COMPARE NUMBER)",
        "(NODES/@offset = NODES/@length)", "boolean(ONE ORDER ONE)", "contains(TEXT, TEXT)", "ends-with(TEXT, 't')",
        "(some BIND in FEW satisfies VARIABLE[PREDICATE])", "(every BIND in FEW satisfies VARIABLE/STEP)",
        "deep-equal(ONE[not(*)], ONE[not(*)])", "(NODES instance of element()+)", "(TEXT castable as xs:integer)",
    ],
    "VALUES": [
        "(1 to SMALL)", None,
        "NODES/name()", "NODES/(@length + 1)", "FEW/count(NEAR)", "FEW/position()", "FEW/last()", "data(NODES/@type)",
        "distinct-values(NODES/name())", "reverse(VALUES)", "(NUMBER, TEXT)", "subsequence(VALUES, SMALL)",
        "(for BIND in FEW return name(VARIABLE))", "index-of(NODES/name(), 'NAME')", "tokenize(TEXT, '[a-e]')",
    ],
    "COMPARE": ["=", "!=", "<", "<=", ">", ">="],
    "ORDER": ["is", "<<", ">>"],
    "TYPE": ["box", "marker", "integer", "hexbyte"],
    "SMALL": ["1", "1", "2", "3"],
    "INTEGER": ["0", "1", "2", "4", "8", "12", "100"],
}  # fmt: skip


class Generator:
    def __init__(self, seed, tree):
        self.random = random.Random(seed)
        elements = list(tree.iter())
        self.grammar = GRAMMAR | {
            "NAME": sorted({etree.QName(element).localname for element in elements}),
            "PARENT": sorted({etree.QName(element).localname for element in elements if len(element)}),
        }
        self.symbols = re.compile(rf"\b({'|'.join([*self.grammar, 'BIND', 'VARIABLE'])})\b")
        self.numbers = itertools.count()

    def expand(self, symbol, depth, variable="(/*)"):
        """`BIND` names a new variable. After its `return` or `satisfies`, that is what `VARIABLE` stands for."""
        forms = self.grammar[symbol]
        if None in forms:
            forms = [form for form in forms if form] if depth > 0 else forms[: forms.index(None)]
        form = self.random.choice(forms)
        if symbol in ("NAME", "PARENT"):
            return form
        bound = f"$v{next(self.numbers)}"
        body = re.search(" (return|satisfies) ", form)

        def part(match):
            visible = bound if body and match.start() > body.start() else variable
            return {"BIND": bound, "VARIABLE": visible}.get(match[0]) or self.expand(match[0], depth - 1, visible)

        text = self.symbols.sub(part, form)
        return f"«{text}»" if symbol in ("NODES", "NEAR", "LEAVES") else text

    def expression(self, depth):
        """The same for us and for elementpath, which puts the nodes of a path in document order only in a union."""
        text = self.expand("TOP", depth)
        return re.sub("[«»]", "", text), text.replace("«", "(").replace("»", " | ())")


def expected_of(item, path_of):
    """What `query --json` says of an item: its path, if it is a node, and its value."""
    if not isinstance(item, XPathNode):
        return None, item if isinstance(item, (bool, int, float, Decimal)) else str(item)
    if isinstance(item, DocumentNode):
        item = item.getroot()
    if isinstance(item, ElementNode):
        text = "".join(item.value.itertext())
        return path_of[item.value], " ".join(text.split()) if len(item.value) else text
    return path_of[item.parent.value], item.string_value


def agree(ours, expected):
    path, value = expected
    if ours.get("path") != path:
        return False
    if path is not None:
        return str(ours["value"]) == value
    if isinstance(value, (bool, str)):
        return ours["value"] == value and type(ours["value"]) is type(value)
    return math.isclose(float(ours["value"]), value, rel_tol=1e-12)


@pytest.mark.parametrize("name", FILES)
def test_random_expressions_give_what_elementpath_gives(name, tmp_path):
    file, document = CORPUS / name, tmp_path / "document.xml"
    document.write_bytes(jpxml("to-xml", file, "--expand", "all"))
    tree = etree.parse(document)
    with_paths = etree.fromstring(jpxml("to-xml", file, "--expand", "all", "--offsets", "path"))
    path_of = {element: twin.get("offset", "/jpxml") for element, twin in zip(tree.iter(), with_paths.iter())}
    root = elementpath.get_node_tree(tree)
    parser = XPath2Parser(namespaces={"": NAMESPACE, "jx": NAMESPACE})
    generator = Generator(SEED + name, tree)
    differences, with_results = [], 0
    for number in range(EXPRESSIONS_PER_FILE):
        expression, theirs = generator.expression(2 + number % 3)
        expected = [expected_of(item, path_of) for item in parser.parse(theirs).select(XPathContext(root))]
        done = run(JPXML, "query", "--quiet", "--json", "--expand", "all", "--", file, expression, ok=(0, 1, 2))
        ours = [json.loads(line) for line in done.stdout.splitlines()]
        if done.stderr or len(ours) != len(expected) or not all(map(agree, ours, expected)):
            differences.append(f"{expression}\n  {done.stderr or ours[:3]} ({len(ours)})\n  {expected[:3]} ({len(expected)})")
        with_results += bool(expected)
        paths = [path for path, _ in expected]
        if paths and all(paths) and number % 4 == 0:
            located = [path for _, _, path in locations(document, expression)]
            if located != [path for path, _ in itertools.groupby(paths)]:
                differences.append(f"{expression} in the document")
    assert not differences, "\n".join(differences)
    assert with_results > EXPRESSIONS_PER_FILE / 2

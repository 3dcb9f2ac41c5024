"""`check --policy` against lxml's ISO Schematron, run on the document."""

import json
from collections import Counter
from pathlib import Path

import pytest
from lxml import etree, isoschematron
from support import DELIVERIES, ROOT, jpxml, json_of, real_files

HERE = Path(__file__).parent
POLICIES = [*sorted((ROOT / "docs/policies").glob("*.sch")), *sorted(HERE.glob("*.sch"))]
SVRL = "{http://purl.oclc.org/dsdl/svrl}"


@pytest.fixture(scope="module")
def documents():
    parser = etree.XMLParser(huge_tree=True)
    return {file: etree.fromstring(jpxml("to-xml", file, "--expand", "frames"), parser) for file in real_files()}


def fired(schematron, document):
    """The message of each test that fires."""
    schematron.validate(document)
    for result in schematron.validation_report.iter(f"{SVRL}failed-assert", f"{SVRL}successful-report"):
        yield " ".join(result.findtext(f"{SVRL}text").split())


@pytest.mark.parametrize("policy", POLICIES, ids=lambda policy: policy.name)
def test_results_equal_those_of_lxml(policy, documents):
    schematron = isoschematron.Schematron(etree.parse(policy), store_report=True)
    lines = jpxml("check", *documents, "--quick", "--policy", policy, "--json", ok=(0, 1)).splitlines()
    counted = 0
    for (file, document), line in zip(documents.items(), lines, strict=True):
        theirs = Counter(fired(schematron, document))
        findings = [finding for finding in json.loads(line)["findings"] if finding["code"].startswith("policy-")]
        ours = Counter(finding["message"].split(" (and ")[0] for finding in findings)
        # Frames are merged, and an assertion has at most ten findings.
        if any(finding["frames"] or " (and " in finding["message"] for finding in findings):
            assert set(ours) <= set(theirs), file
            assert {message.split()[0] for message in ours} == {message.split()[0] for message in theirs}, file
        else:
            assert ours == theirs, file
            counted += 1
    assert counted >= 100


def test_the_ndk_master_passes_and_the_wrong_order_fails():
    def messages(name):
        report = json_of("check", DELIVERIES / f"jp2/ndk-master-{name}.jp2", "--policy", HERE / "ndk-master.sch")
        assert report["valid"] == (not report["findings"])
        return [finding["message"] for finding in report["findings"]]

    assert messages("g0822c") == []
    assert "The order must be RPCL." in messages("wrong-order")

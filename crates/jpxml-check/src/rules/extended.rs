//! The extended metadata of JPX (Part 2, Annex N).

rule_set! {
    "extended-metadata",
    "`jp2i` boxes, and documents whose root is IMAGE_CREATION, CONTENT_DESCRIPTION, HISTORY, IPR or IMAGE_ID.";

    METADATA_IN_WRONG_BOX: Warning "metadata-in-wrong-box" "Part 2, N.5"
        "IPR is outside `jp2i`, or `jp2i` holds something else.";
    METADATA_NAMESPACE: Warning "metadata-namespace" "Part 2, N.4.2, N.4.4, N.9"
        "An element, or the schema that the root names, is not in the namespace of the extended metadata.";
    METADATA_DOCTYPE: Warning "metadata-doctype" "Part 2, N.4.3"
        "The DOCTYPE does not have the name of the root, or names a DTD without the public identifier of Annex N.";
    METADATA_UNEXPECTED_ELEMENT: Warning "metadata-unexpected-element" "Part 2, N.6, N.7, N.9"
        "An element is unknown, out of order or repeated in its parent.";
    METADATA_MISSING_ELEMENT: Warning "metadata-missing-element" "Part 2, N.6, N.7, N.9"
        "An element lacks a child that it requires, or a GPS position is not in COORD_LOC too.";
    METADATA_UNEXPECTED_TEXT: Warning "metadata-unexpected-text" "Part 2, N.6, N.7, N.9"
        "An element that holds only elements has text.";
    METADATA_UNEXPECTED_ATTRIBUTE: Warning "metadata-unexpected-attribute" "Part 2, N.6, N.7, N.9"
        "An element has an attribute that is not defined for it.";
    METADATA_BAD_VALUE: Warning "metadata-bad-value" "Part 2, N.6, N.7, N.9"
        "The value of an element or attribute is not of its type.";
}

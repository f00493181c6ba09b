"""Checks a file against the format's rules, with openxml-audit's copy of the Open XML SDK's schemas."""

from types import SimpleNamespace

from lxml import etree
from openxml_audit import OpenXmlValidator
from openxml_audit.context import ValidationContext
from openxml_audit.schema.validator import SchemaValidator


def _is_fault(error):
    """Two findings apply to every openpyxl file, and break no rule of the standard.

    Inline strings are allowed, and a font's children may come in any order (ECMA-376, CT_Font).
    """
    return "inline-string" not in error.description and not (
        error.part_uri == "/xl/styles.xml" and "font" in error.path
    )


def package_faults(path):
    """Part types, relationships, element order and attribute values."""
    return [
        f"{error.part_uri}: {error.description}"
        for error in OpenXmlValidator().validate(path).errors
        if _is_fault(error)
    ]


def schema_faults(xml):
    part = SimpleNamespace(uri="/part.xml", xml=etree.fromstring(xml))
    return [error.description for error in SchemaValidator().validate_part(part, ValidationContext())]

"""XML with D-SI quantities (https://ptb.de/si), in both generations of its uncertainty elements."""

import re
from dataclasses import dataclass
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.bipm.units import symbol


def parse(source: Source) -> Element:
    """The tree, with tags in lower case and without namespaces, hyphens and underscores.

    That makes `Comparison_code` and `comparisonCode`, from two versions of the schema, one name.
    """
    data = source.data.lstrip(b" \t\r\n")
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", data, re.IGNORECASE)
    try:
        # The parser itself knows no code page with several bytes to a letter.
        root = fromstring(data.decode(declared[1].decode()) if declared else data, forbid_dtd=True)
    except DefusedXmlException:
        raise ContentError(
            "the file has a DOCTYPE or entities, which are never read; remove them", source.name
        ) from None
    except ParseError as error:
        raise ContentError(f"not well-formed XML: {error.msg}", f"{source.name}:{error.position[0]}") from None
    except (ValueError, LookupError) as error:
        raise ContentError(f"the declared encoding cannot be read ({error}); use UTF-8", source.name) from None
    for element in root.iter():
        element.tag = re.sub(r"^\{.*\}|[-_]", "", element.tag).lower()
    return root


def text(element: Element | None, *paths: str) -> str:
    """The text at the first of the paths that has any."""
    if element is None:
        return ""
    texts = (" ".join(element.findtext(path, "").split()) for path in paths)
    return next(filter(None, texts), "")


@dataclass(frozen=True)
class Real:
    """A real quantity of D-SI. Its uncertainty is expanded by k."""

    value: Decimal
    unit: str
    uncertainty: Decimal
    k: Decimal


def uncertainty_text(element: Element | None) -> str:
    return text(element, ".//valuestandardmu", ".//valueexpandedmu", ".//uncertainty", ".//standardunc")


def real(element: Element | None) -> Real:
    """The quantity in an element. It needs a value, and a positive uncertainty with its coverage factor."""
    value = numbers.plain(text(element, ".//value") or "nothing", ".", strict=True, wanted="a value")
    uncertainty = numbers.plain(uncertainty_text(element) or "nothing", ".", strict=True, wanted="an uncertainty")
    k = Decimal(1)
    if not text(element, ".//valuestandardmu") and text(element, ".//valueexpandedmu", ".//uncertainty"):
        k = numbers.plain(text(element, ".//coveragefactor") or "nothing", ".", strict=True, wanted="a coverage factor")
    if uncertainty <= 0 or k <= 0:
        raise ContentError("its uncertainty or coverage factor is not positive")
    return Real(value, symbol(text(element, ".//unit")), uncertainty, k)

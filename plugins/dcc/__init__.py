"""Reads digital calibration certificates (DCC), in version 3 of PTB's schema."""

from kcdb_site_gen.api import Imported, Reader, Source, hookimpl, read_xml


def claims(source: Source) -> bool:
    return read_xml(source).tag == "digitalcalibrationcertificate"


def read(source: Source) -> Imported:
    from .results import read_certificate

    return read_certificate(read_xml(source), source)


@hookimpl
def register_readers() -> list[Reader]:
    return [Reader((".xml",), read, claims)]

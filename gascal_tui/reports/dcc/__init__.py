"""PTB's Digital Calibration Certificate, schema 3.3.0. The order of elements is the schema's."""

from xml.etree.ElementTree import indent, tostring

from gascal_tui.reports.dcc.administrative import administrative_data
from gascal_tui.reports.dcc.elements import node
from gascal_tui.reports.dcc.results import measurement_results
from gascal_tui.reports.subject import Subject

NAMESPACES = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si"}


def write(subject: Subject) -> bytes:
    root = node(
        "digitalCalibrationCertificate", administrative_data(subject), measurement_results(subject)
    )
    root.attrib = {**NAMESPACES, "schemaVersion": "3.3.0"}
    indent(root)
    content: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return content + b"\n"

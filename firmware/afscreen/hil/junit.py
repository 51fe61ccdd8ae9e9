"""The report as JUnit XML, for a CI server."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from afscreen.hil.results import Report, Status

#: XML can't hold these even escaped, and an instrument's reply or a path may have them.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def junit_xml(report: Report) -> bytes:
    name = "afscreen.hil.simulated" if report.simulated else "afscreen.hil"
    root = Element("testsuites")
    suite = SubElement(
        root,
        "testsuite",
        name=name,
        timestamp=report.started.isoformat(timespec="seconds"),
        tests=str(len(report.results)),
        failures=str(report.count(Status.FAILED)),
        errors="0",
        skipped=str(report.count(Status.SKIPPED)),
        time=f"{sum(result.duration_s for result in report.results):.2f}",
    )
    properties = SubElement(suite, "properties")
    for label, value in {"simulated": str(report.simulated).lower(), **report.setup}.items():
        SubElement(properties, "property", name=label.lower(), value=value)
    for result in report.results:
        case = SubElement(
            suite, "testcase", classname=name, name=result.name, time=f"{result.duration_s:.2f}"
        )
        if result.status is not Status.PASSED:
            tag = "skipped" if result.status is Status.SKIPPED else "failure"
            SubElement(case, tag, message=result.finding)
        SubElement(case, "system-out").text = f"{result.finding}\nSource: {result.limit.source}"
    indent(root)
    return _NOT_XML.sub("\ufffd", tostring(root, "unicode")).encode()

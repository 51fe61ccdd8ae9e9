"""Keeps each module that has moved since a release importable from its old path."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

#: Old path to present path. A row is never removed.
MOVED = {
    "afscreen.analysis.risk.rule_words": "afscreen.present.risk_rules",
    "afscreen.capture": "afscreen.records.capture",
    "afscreen.clock": "afscreen.system.clock",
    "afscreen.demo": "afscreen.daemon.demo",
    "afscreen.export.formats": "afscreen.present.formats",
    "afscreen.export.pdf.time_axis": "afscreen.export.pdf.charts",
    "afscreen.evaluation.risk.report": "afscreen.training.risk.report",
    "afscreen.evaluation.risk.tables": "afscreen.training.risk.tables",
    "afscreen.file_screens": "afscreen.recordings.file_screens",
    "afscreen.files": "afscreen.system.files",
    "afscreen.map.plot": "afscreen.export.map_plot",
    "afscreen.map.wording": "afscreen.present.map_wording",
    "afscreen.monitoring": "afscreen.records.monitoring",
    "afscreen.paths": "afscreen.system.paths",
    "afscreen.screen_record": "afscreen.records.screen",
    "afscreen.strip": "afscreen.present.filtering",
    "afscreen.training.trace": "afscreen.training.typer",
    "afscreen.upload.wire": "afscreen.mysql.records",
    "afscreen.wording": "afscreen.present.wording",
    "afscreen_ui.alarm": "afscreen_ui.overlays.alarm",
    "afscreen_ui.app": "afscreen_ui.runtime.app",
    "afscreen_ui.battery": "afscreen_ui.overlays.battery",
    "afscreen_ui.canvas": "afscreen_ui.toolkit.canvas",
    "afscreen_ui.chart": "afscreen_ui.parts.chart",
    "afscreen_ui.demo_strip": "afscreen_ui.overlays.demo_strip",
    "afscreen_ui.device": "afscreen_ui.toolkit.device",
    "afscreen_ui.display": "afscreen_ui.runtime.display",
    "afscreen_ui.header": "afscreen_ui.parts.header",
    "afscreen_ui.idle": "afscreen_ui.runtime.idle",
    "afscreen_ui.keyboard": "afscreen_ui.toolkit.keyboard",
    "afscreen_ui.live": "afscreen_ui.parts.live",
    "afscreen_ui.map_tour": "afscreen_ui.tours.map_tour",
    "afscreen_ui.page": "afscreen_ui.toolkit.page",
    "afscreen_ui.phrases": "afscreen_ui.parts.phrases",
    "afscreen_ui.robot": "afscreen_ui.tours.robot",
    "afscreen_ui.routes": "afscreen_ui.runtime.routes",
    "afscreen_ui.shell": "afscreen_ui.runtime.shell",
    "afscreen_ui.strip": "afscreen_ui.parts.strip",
    "afscreen_ui.toast": "afscreen_ui.overlays.toast",
    "afscreen_ui.touch": "afscreen_ui.runtime.touch",
    "afscreen_ui.tour": "afscreen_ui.tours.tour",
    "afscreen_ui.upload_status": "afscreen_ui.parts.upload_status",
    "afscreen_ui.widgets": "afscreen_ui.toolkit.widgets",
}


class MovedModules(MetaPathFinder, Loader):
    """Answers an import of an old path with the very module at the new one, not with a copy."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])

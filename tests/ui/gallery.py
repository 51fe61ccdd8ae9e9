"""Every screen of the UI. `python -m tests.ui.gallery FOLDER` saves a picture of each.

A scene is a function that takes a fresh `Ui` to the screen in question. Each module in
`scenes` has a dict of them, `SCENES`.
"""

import sys
from importlib import import_module
from pathlib import Path

from tests.ui.harness import Ui

SCENES = {
    name: scene
    for path in sorted(Path(__file__).with_name("scenes").glob("*.py"))
    for name, scene in import_module(f"tests.ui.scenes.{path.stem}").SCENES.items()
}


def visit(name):
    """A `Ui` that shows a scene."""
    ui = Ui()
    ui = SCENES[name](ui) or ui
    ui.look()
    return ui


if __name__ == "__main__":
    import pygame

    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name in SCENES:
        pygame.image.save(visit(name).canvas.surface, folder / f"{name}.png")

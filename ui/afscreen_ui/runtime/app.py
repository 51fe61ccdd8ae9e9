"""The touchscreen in its window."""

from contextlib import closing
from pathlib import Path

import pygame

from afscreen.errors import AfscreenError
from afscreen.protocol.client import Client
from afscreen_ui.runtime.display import open_window, set_dimmed
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.toolkit.device import Device

FRAMES_PER_S = 30


def run(socket_path: Path) -> None:
    """Show the UI until its window is closed or the process is told to stop."""
    with closing(Client(socket_path)) as client:
        try:
            _loop(Shell(Device(client), set_dimmed))
        except pygame.error as error:
            raise AfscreenError(
                f"The display failed ({error}). Check that no other program is using it."
            ) from error
        finally:
            pygame.display.quit()


def _loop(shell: Shell) -> None:
    pace = pygame.Clock()
    size = None
    while True:
        shell.update()
        if size != shell.size:
            size = shell.size
            window = open_window(size)
        shell.draw(window)
        pygame.display.flip()
        pace.tick(FRAMES_PER_S)
        for event in pygame.event.get():
            if event.type == pygame.QUIT:
                return
            shell.handle(event)

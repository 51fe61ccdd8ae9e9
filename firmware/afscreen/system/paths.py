"""Where the settings, the store and the socket live."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs


@dataclass(frozen=True)
class Home:
    """One folder that holds everything a device keeps."""

    folder: Path

    @classmethod
    def default(cls) -> Self:
        """`AFSCREEN_HOME`, or else the user's data folder."""
        override = os.environ.get("AFSCREEN_HOME")
        return cls(
            Path(override).absolute() if override else platformdirs.user_data_path("afscreen")
        )

    @classmethod
    def for_demo(cls) -> Self:
        """`AFSCREEN_HOME`, or else a folder apart from real patients' data."""
        if os.environ.get("AFSCREEN_HOME"):
            return cls.default()
        return cls(platformdirs.user_data_path("afscreen-demo"))

    def create(self) -> None:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    @property
    def settings(self) -> Path:
        return self.folder / "settings.toml"

    @property
    def store(self) -> Path:
        return self.folder / "store.sqlite"

    @property
    def socket(self) -> Path:
        return self.folder / "daemon.sock"

    @property
    def lock(self) -> Path:
        return self.folder / "daemon.lock"

"""The folder in which fillings wait until the server has stored them."""

import json
import re
from contextlib import ExitStack
from pathlib import Path

from flowlab import datadir
from flowlab.capture.filling import Json
from flowlab.errors import CommandError

_NAME = re.compile(r"(\d{9})-[\w-]+\.json")


class Outbox:
    """One file for each filling. A file appears whole, and survives a power cut."""

    def __init__(self, folder: Path):
        self.folder = folder
        self._lock = ExitStack()

    def open(self) -> None:
        """Refuse a second program, as each would report every filling."""
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock.enter_context(datadir.locked(self.folder / "lock", wait_s=0))
        except datadir.Busy:
            raise CommandError(
                f"Another `flowlab capture` is already running with the outbox {self.folder}."
            ) from None
        except OSError as error:
            raise CommandError(f"The outbox {self.folder} cannot be used: {error}") from error
        for draft in self.folder.glob("*.json.unfinished"):
            # If the program was killed just before it renamed a whole file, that is a filling.
            try:
                self.load(draft)
            except ValueError:
                self.set_aside(draft)
            else:
                draft.replace(draft.with_suffix(""))

    def close(self) -> None:
        self._lock.close()

    def waiting(self) -> list[Path]:
        """Return the files, oldest first. They are numbered, as the clock may be set back."""
        return sorted(file for file in self.folder.glob("*.json") if _NAME.fullmatch(file.name))

    def put(self, filling: Json) -> None:
        number = max((int(file.name[:9]) for file in self.waiting()), default=0) + 1
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        content = json.dumps(filling, allow_nan=False).encode()
        datadir.write(self.folder / f"{number:09d}-{filling['id']}.json", content)

    def load(self, file: Path) -> Json:
        """Raises `ValueError` if the file is damaged."""
        filling = json.loads(file.read_bytes())
        if not isinstance(filling, dict) or "id" not in filling:
            raise ValueError("It holds no filling.")
        return filling

    def set_aside(self, file: Path) -> Path:
        """Keep a file that cannot be delivered, where it does not hold up the others."""
        (self.folder / "refused").mkdir(exist_ok=True)
        return file.replace(self.folder / "refused" / file.name)

"""The backup's file, damaged in every place."""

import io
import os
from contextlib import suppress

from flowlab.backup import archive
from flowlab.boot import CommandError


def test_a_damaged_backup_is_refused_or_gives_what_was_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    file, database, kept = tmp_path / "backup", tmp_path / "database", {"key-secret": "k"}
    database.write_bytes(content := b"readings" * 20)
    archive.write(output := io.BytesIO(), database, kept, "")
    good, read = output.getvalue(), 0
    for place, byte in enumerate(good):
        changed = (good[:place] + bytes([byte ^ bit]) + good[place + 1 :] for bit in (4, 128))
        for data in (good[:place], *changed):
            file.write_bytes(data)
            with suppress(CommandError):
                assert (archive.read(file, database, "")[1], database.read_bytes()) == (
                    kept,
                    content,
                )
                read += 1
    assert database.stat().st_mode & 0o077 == 0
    # The times in a ZIP's headers have no checksum.
    assert 0 < read < len(good)

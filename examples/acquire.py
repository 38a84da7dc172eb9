#!/usr/bin/env python3
"""Post a rig's runs to Flowlab so that none is lost and none is stored twice.

    your-rig-program | FLOWLAB_TOKEN=... python3 acquire.py http://127.0.0.1:8000 EX-1 outbox/

Each line of input is one run: {"tare_kg", "gross_kg", "time_s", "temperature_c"}. A run is written
to the outbox before it is sent, and its file's name is its idempotency key. So after a lost
answer, a crash or a power cut, sending it again is safe. Only the standard library is needed.
"""

import json
import os
import sys
import time
import uuid
from datetime import UTC, datetime
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

PAUSES = (0, 0.5, 2, 8)
"""Seconds before each try. What is still unsent then waits in the outbox for the next run."""


def call(url: str, body: dict | None = None, key: str = "") -> dict:
    headers = {"Authorization": f"Token {os.environ['FLOWLAB_TOKEN']}"}
    if body:
        headers |= {"Content-Type": "application/json", "Idempotency-Key": key}
    request = Request(url, json.dumps(body).encode() if body else None, headers)  # noqa: S310
    with urlopen(request, timeout=30) as answer:  # noqa: S310
        return json.load(answer)


def keep(outbox: Path, run: dict) -> None:
    # The time of measurement is fixed now, as the run may be sent much later.
    run.setdefault("measured_at", datetime.now(UTC).isoformat())
    draft = outbox / f"{time.time_ns()}-{uuid.uuid4()}.part"
    with draft.open("w") as file:
        json.dump(run, file)
        file.flush()
        os.fsync(file.fileno())
    draft.rename(draft.with_suffix(".json"))


def send(api: str, code: str, outbox: Path) -> None:
    rigs = call(f"{api}/installations/?code={quote(code)}")["results"]
    if not rigs:
        raise OSError(f"Flowlab has no rig {code}")
    for file in sorted(outbox.glob("*.json")):
        run = json.loads(file.read_text()) | {"installation": rigs[0]["id"]}
        try:
            print("stored as run", call(f"{api}/runs/", run, file.stem)["id"], flush=True)
            file.unlink()
        except HTTPError as error:
            if error.code not in (400, 409):
                raise
            # Sending it again would not help: a person must look at the readings.
            print(file.rename(file.with_suffix(".refused")), error.read().decode(), file=sys.stderr)


def send_patiently(api: str, code: str, outbox: Path) -> None:
    for pause in PAUSES:
        time.sleep(pause)
        try:
            return send(api, code, outbox)
        except (OSError, HTTPException) as error:
            print("not sent yet:", error, file=sys.stderr)


def main(server: str, code: str, folder: str) -> int:
    api, outbox = f"{server.rstrip('/')}/api/v1", Path(folder)
    outbox.mkdir(parents=True, exist_ok=True)
    if any(outbox.glob("*.json")):
        send_patiently(api, code, outbox)
    for line in filter(str.strip, sys.stdin):
        keep(outbox, json.loads(line))
        send_patiently(api, code, outbox)
    return 1 if any(outbox.iterdir()) else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)

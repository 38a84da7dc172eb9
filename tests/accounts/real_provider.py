"""A real OpenID Connect provider, which npm installs into a cache at its first use."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from joserfc.jwk import RSAKey

from flowlab import datadir
from tests.support import need
from tests.system.server import free_port

PACKAGE = "oidc-provider@9.16.1"
CLIENT_ID = "flowlab"
CLIENT_SECRET = "a+secret%20with:awkward/signs="


def installed():
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "flowlab-tests" / PACKAGE
    folder.mkdir(parents=True, exist_ok=True)
    with datadir.locked(folder / "installing"):
        if not (folder / "complete").exists():
            options = ["--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund"]
            command = [need(shutil.which("npm"), "npm"), "install", "--prefix", folder, *options]
            done = subprocess.run([*command, PACKAGE], capture_output=True, text=True, timeout=300)
            need(done.returncode == 0, f"{PACKAGE} from npm: {done.stderr}")
            (folder / "complete").touch()
    return folder


@contextmanager
def running(lab_url):
    """Give the issuer, and its signing key, with which a test can make faulty tokens."""
    node, port = need(shutil.which("node"), "Node.js"), free_port()
    key = RSAKey.generate_key(2048, {"kid": "test"})
    client = {
        "client_id": CLIENT_ID,
        "client_secret": CLIENT_SECRET,
        "redirect_uris": [f"{lab_url}/login/provider/return/"],
    }
    configuration = {"clients": [client], "jwks": {"keys": [key.as_dict(private=True)]}}
    script = Path(__file__).with_name("provider.mjs")
    command = [node, script, installed(), str(port), json.dumps(configuration)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "ready\n" in iter(process.stdout.readline, "")
            yield SimpleNamespace(issuer=f"http://127.0.0.1:{port}", key=key)
        finally:
            process.kill()

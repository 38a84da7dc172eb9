"""Rebuild an engine's archive from its release's commit: python -m flowlab.calc.engines.build 1

Run it in a clone of the repository. It prints the checksum that belongs in `RELEASES`.
"""

import io
import re
import subprocess
import sys
import zipfile

from flowlab.calc.engines import RELEASES, Release, checksum

PARTS = ("flowlab/metrology", "flowlab/calc", "flowlab/discovery.py", "flowlab/aliases.py")
LEFT_OUT = "flowlab/calc/examples/"


def engine_files(release: Release) -> dict[str, bytes]:
    """Return the release's source files, with only the name of their package changed."""
    command = ["git", "-c", "core.autocrlf=false", "archive", "--format=zip", release.commit]
    packed = subprocess.run([*command, "flowlab"], check=True, capture_output=True).stdout  # noqa: S603
    package = release.package.encode()
    files = {f"{release.package}/__init__.py": b""}
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        for name in archive.namelist():
            if name.endswith(".py") and name.startswith(PARTS) and not name.startswith(LEFT_OUT):
                source = re.sub(rb"\bflowlab(?=\.| import )", package, archive.read(name))
                files[name.replace("flowlab", release.package, 1)] = source
    return files


def build(release: Release) -> str:
    """Write the archive, and return its checksum. A released engine is never replaced."""
    files = engine_files(release)
    if release.sha256 not in ("", checksum(files)):
        raise SystemExit(f"The commit {release.commit} does not give the released engine.")
    with zipfile.ZipFile(release.archive, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], zipfile.ZIP_DEFLATED)
    return checksum(files)


if __name__ == "__main__":
    print(build(RELEASES[int(sys.argv[1])]))

import shutil
import subprocess
import sys

from tests.instruments.peers import FOLDER

PACKAGES = [
    "labmcp-mettler-toledo==0.1.3",
    "labmcp-sartorius==0.1.2",
    "mt-sics-emulator==0.1.1",
    "pyvisa==1.16.2",
    "pyvisa-sim==0.7.1",
    "qcodes==0.58.0",
    "stringparser==0.7",
]

if not (FOLDER / "mtsics").exists():
    pip = [sys.executable, "-m", "pip", "install"]
    if shutil.which("uv"):
        pip = ["uv", "pip", "install", "--python", sys.executable]
    subprocess.run([*pip, "--quiet", "--no-deps", "--target", FOLDER, *PACKAGES], check=True)
if shutil.which("npm") and not (FOLDER / "node_modules").exists():
    options = ["--silent", "--omit=optional", "--ignore-scripts", "--no-audit", "--prefix", FOLDER]
    subprocess.run(["npm", "install", *options, "modbus-serial@8.0.25"], check=True)

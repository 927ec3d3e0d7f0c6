"""Build the wheel, install it in a new environment, and run a comparison outside the checkout."""

import csv
import os
import subprocess
import tempfile
import venv
import zipfile
from pathlib import Path

MAX_WHEEL_BYTES = 4 * 2**20

with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    # One command imports only a small part of the libraries, so compiling them all would be wasted time.
    install = [scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*install, "build"], check=True)
    subprocess.run([scripts / "python", "-m", "build", "--outdir", scratch], check=True, stdout=subprocess.DEVNULL)
    wheel = next(folder.glob("*.whl"))
    with zipfile.ZipFile(wheel) as archive:
        packages = {name.split("/")[0] for name in archive.namelist() if ".dist-info" not in name}
    assert packages == {"pftbench", "pftbench_solvers", "pftbench_instances"}, packages
    assert wheel.stat().st_size < MAX_WHEEL_BYTES, wheel.stat().st_size

    subprocess.run([*install, wheel], check=True)
    subprocess.run([scripts / "pftbench", "compare", "butko2017", "--out", "report"], check=True, cwd=folder)
    rows = list(csv.DictReader((folder / "report" / "results.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) >= 3 and {float(row["cost"]) for row in rows} == {6328}, rows
    assert {row["best_known_origin"] for row in rows} == {"stored"}, rows
    subprocess.run([scripts / "pftbench", "validate", "s1-line-10"], check=True, cwd=folder)
    assert "<svg" in (folder / "report" / "index.html").read_text("utf-8")
print("The wheel works outside the checkout.")

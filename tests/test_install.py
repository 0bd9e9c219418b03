"""The wheel works in a clean environment outside the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.support import EXAMPLES, ROOT


def test_the_wheel(tmp_path):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}

    def run(*args):
        done = subprocess.run(args, cwd=tmp_path, env=clean, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    # The wheel is built from the source archive, which must therefore be complete too.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", ROOT)
    [wheel] = tmp_path.glob("dist/*.whl")
    venv.create(tmp_path / "env")
    paths = sysconfig.get_paths("venv", {"base": tmp_path / "env", "platbase": tmp_path / "env"})
    packages, scripts = Path(paths["purelib"]), Path(paths["scripts"])
    python, probe, check = scripts / "python", scripts / "exact-probe", scripts / "proofs-check"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        wheel,
    )
    # The dependencies are borrowed. A folder named here has its own .pth files ignored, the checkout's too.
    (packages / "borrowed.pth").write_text(
        f"{sysconfig.get_path('purelib')}\n{sysconfig.get_path('platlib')}\n"
    )

    for package in ("exact_probe", "proofs_check"):
        found = run(python, "-c", f"import {package}; print({package}.__path__[0])")
        assert Path(found.strip()).samefile(packages / package)
        assert (packages / package / "py.typed").is_file()

    run(probe, "example", "--copy-to", ".")
    assert {path.name for path in EXAMPLES.glob("*.*")} <= {path.name for path in tmp_path.iterdir()}
    result = run(probe, "solve", "hiring.json", "--json")
    assert json.loads(result)["optimal"]["value"] == "84/25"
    (tmp_path / "result.json").write_text(result)
    assert "confirmed" in run(check, "audit", "hiring.json", "result.json")
    assert "holds" in run(check, "run", "hiring.json")
    assert "posted" in run(probe, "auction", "auction.json")
    assert json.loads(run(probe, "import", "preflib", "pool.wmd"))["elements"]
    assert run(probe, "draw", "kidney.json", "--format", "svg").startswith("<svg")
    assert len(json.loads(run(probe, "vectors"))["vectors"]) >= 300
    # Help imports every subcommand.
    assert "schema" in run(probe, "--help") and "search" in run(check, "--help")

import re
import shutil
import subprocess

import numpy as np
import pytest


@pytest.fixture
def ngspice(tmp_path):
    """Runs a circuit around a subcircuit, and returns the values that the commands print."""
    if not shutil.which("ngspice"):
        pytest.skip("ngspice is not installed")

    def run(subcircuit, circuit, commands):
        (tmp_path / "device.cir").write_text(subcircuit.text)
        deck = [
            "test",
            ".include device.cir",
            *circuit,
            ".control",
            "set numdgt=15",
            *commands,
            "quit",
            ".endc",
        ]
        (tmp_path / "deck.cir").write_text("\n".join([*deck, ".end\n"]))
        done = subprocess.run(
            ["ngspice", "-b", "-n", "deck.cir"], cwd=tmp_path, capture_output=True, text=True, timeout=60
        )
        said = done.stdout + done.stderr
        assert done.returncode == 0 and not re.search("error|warning|singular|gmin", said, re.IGNORECASE), (
            said
        )
        return np.array(re.findall(r"^\S+ = (\S+)$", done.stdout, re.MULTILINE), float)

    return run

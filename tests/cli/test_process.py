"""What only a real process shows: start-up, pipes, signals and terminals."""

import os
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "circuitnet"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
RESISTOR = b"elements: {r: {type: resistor, resistance: 5}}\nmeasurements: {R: {current: [r.a, r.b]}}\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "impedance" in done.stdout
    assert not imported & {"numpy", "scipy", "pydantic", "networkx", "rich", "matplotlib"}


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen([*COMMAND, "run", "-", "--field", "1"], **PIPES) as process:
        process.stdout.close()
        process.stdin.write(RESISTOR)
        process.stdin.close()
        assert process.stderr.read() == b""


@posix_only
def test_ctrl_c_ends_quietly():
    def heed_interrupts():  # a shell's background jobs inherit an order to ignore them
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([*COMMAND, "run", "-"], preexec_fn=heed_interrupts, **PIPES) as process:
        process.stdin.write(b"#" * 2_000_000)  # more than a pipe holds, so the command is reading by now
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out, err.strip()) == (130, b"", b"")


@posix_only
def test_long_work_shows_a_bar_on_a_terminal():
    code = (
        "import time; from circuitnet.cli.output import progress_bar\n"
        "with progress_bar('Sweeping') as show: time.sleep(0.6); show(0.5)"
    )
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    done = subprocess.run(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=terminal, env=environment
    )
    os.set_blocking(screen, False)
    shown = os.read(screen, 10_000)
    os.close(screen)
    os.close(terminal)
    assert b"Sweeping" in shown
    assert b"50%" in shown
    assert done.stdout == b""

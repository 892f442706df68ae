"""Redraw Parish and Littlewood, "Classical magnetotransport of inhomogeneous conductors" (2005).

Each claim is printed beside our value, and kept in claims.md. The exit status is 1 if one does not hold.
"""

import argparse
import importlib
import sys
from pathlib import Path

import circuitnet as cn

# Each has run(quick), which returns its figure, or None, and its claims.
SCRIPTS = (
    *("small_networks", "nby1", "mrnn", "mrr", "hall", "scale", "rand", "urvisual", "vxcorr", "mr_nm"),
    *("bridges", "periodic", "random_hall", "renormalisation"),
)
VERDICTS = {True: "holds", False: "FAILS", None: "found"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where the figures go")
    parser.add_argument("--quick", action="store_true", help="fewer samples, and no large random networks")
    parser.add_argument(
        "--only", nargs="+", choices=SCRIPTS, default=SCRIPTS, metavar="SCRIPT", help="run only these"
    )
    options = parser.parse_args()
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        parser.error(f"cannot make the folder '{options.out}': {fault.strerror}.")
    sys.stdout.reconfigure(errors="replace", line_buffering=True)

    rows, failures = ["| script | claim | expected | ours |", "|---|---|---|---|"], 0
    for name in options.only:
        picture, claims = importlib.import_module(name).run(options.quick)
        if picture is not None:
            cn.plot.save(picture, options.out / f"{name}.png", dpi=110)
        print(name)
        for text, expected, ours, holds in claims:
            print(f"  {VERDICTS[holds]}  {text}: {ours}" + (f" (expected {expected})" if expected else ""))
            rows.append(f"| `{name}` | {text} | {expected or 'open'} | {ours} |")
            failures += VERDICTS[holds] == "FAILS"
    (options.out / "claims.md").write_text("\n".join(rows) + "\n", encoding="utf-8")
    print(f"{failures} claims fail." if failures else "Every claim holds.")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())

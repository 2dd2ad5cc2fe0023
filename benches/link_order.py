#!/usr/bin/env python3
"""Remakes src/link/order.ld from the functions that some short runs call. It needs valgrind and nm.

ZPOP is as in peers.py, and must be a release build. Names are kept without their hashes, so the list
holds for other builds. One that has gone stale only wins less.
"""

import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from peers import program

ORDER = Path(__file__).resolve().parents[1] / "src" / "link" / "order.ld"

# A task of each kind. What the earlier ones need comes first, since the later ones need most of it too.
RUNS = [
    "--example trains2 --preset paper --format json",
    "--example office5 --preset paper --domains off",
    "--example fixit",
    "--example three-loaves",
    "--example before-closing",
]

# A name with more code than this is generic, and most of its copies are idle. It goes after the others.
BULKY = 20_000


def stem(symbol: str) -> str:
    return re.sub(r"17h[0-9a-f]{16}E.*", "", symbol)


def sizes(binary: Path) -> Counter[str]:
    total: Counter[str] = Counter()
    for line in subprocess.check_output(["nm", "--print-size", binary], text=True).splitlines():
        match line.split():
            case [_, size, "t" | "T", symbol] if symbol.startswith("_ZN"):
                total[stem(symbol)] += int(size, 16)
    return total


def called(binary: Path, options: str) -> set[str]:
    with tempfile.NamedTemporaryFile("r") as log:
        tool = ["valgrind", "-q", "--tool=callgrind", "--demangle=no", "--compress-strings=no"]
        command = [*tool, f"--callgrind-out-file={log.name}", str(binary), "solve", *options.split()]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return {stem(line[3:].strip()) for line in Path(log.name).read_text().splitlines() if line.startswith("fn=")}


def main() -> None:
    binary = program("ZPOP")
    size = sizes(binary)
    order: list[str] = []
    for options in RUNS:
        new = (called(binary, options) & size.keys()) - set(order)
        order += sorted(new, key=lambda name: (size[name] > BULKY, name))
    lines = ["/* Made by benches/link_order.py. build.rs says why. */", "SECTIONS { .text.early : {"]
    lines += [f"*(.text.{name}17h*)" for name in order]
    lines += ["*(.text.unlikely.*)", "} } INSERT BEFORE .text;"]
    ORDER.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()

# Runs the examples of README.md and docs/, and checks their links.
#
# The blocks of a page run in order, in a fresh folder that holds a copy of domains/, with `zpop` from the PATH.
#
#   ```sh        one bash script, which must not fail on any line. Only its files outlast it
#   ```console   commands after `$ `, each followed by all that it prints on standard output and standard error
#   ```python    code. The blocks of a page share their variables
#   ```pycon     the same, as a doctest
#
# Blocks in the languages of SHOWN are not run. Any other language is an error, so `bash` or `py` cannot slip by.
#
# A marker is a comment on the line above a block, and does not show when the page is rendered:
#
#   <!-- file: post.pddl -->     writes the block to that file, and does not run it
#   <!-- output -->              the block is what the last `sh` or `python` block printed
#   <!-- exit: 11 -->            the exit code, if it is not 0. A `console` block has one for each command: `0 11`
#   <!-- skip: needs Slurm -->   checks only the syntax. It takes a reason, and is the last resort
#
# One marker stands alone, anywhere. It prepares or checks what the reader need not see:
#
#   <!-- run: cp domains/blocks/domain.pddl . -->
#
# In output, `...` stands for any text within a line, such as a time, and a line of just `...` for any lines.

import contextlib
import doctest
import io
import re
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "domains" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHOWN = {"text", "json", "toml", "pddl", "lisp", "rust", "xml", "cmake"}
MARKERS = {"file", "output", "exit", "skip"}
# Only so that an example that hangs ends the test.
SECONDS = 300


@dataclass
class Block:
    place: str
    language: str
    text: str
    markers: dict[str, str] = field(default_factory=dict)


def read(page: Path) -> tuple[list[Block], list[str]]:
    """The blocks of a page, and the lines outside them."""
    blocks: list[Block] = []
    prose: list[str] = []
    markers: dict[str, str] = {}
    lines = enumerate(page.read_text(encoding="utf-8").splitlines(), 1)
    for number, line in lines:
        place = f"{page.name}:{number}"
        if fence := re.fullmatch(r"( *)(`{3,}|~{3,})([^`]*)", line):
            indent, mark, language = fence.groups()
            text = ""
            for _, inner in lines:
                if inner.strip() == mark:
                    break
                text += inner.removeprefix(indent) + "\n"
            else:
                raise AssertionError(f"{place}: the block has no end")
            blocks.append(Block(place, language.strip(), text, markers))
            markers = {}
        elif marker := re.fullmatch(r" *<!-- (\w+)(?:: (.+))? --> *", line):
            name, value = marker.groups("")
            assert name in MARKERS or name == "run", f"{place}: unknown marker `{name}`"
            assert value or name == "output", f"{place}: `{name}` needs a value"
            if name == "run":
                blocks.append(Block(place, "sh", value))
            else:
                markers[name] = value
        else:
            assert not markers, f"{place}: a marker must stand right above its block"
            prose.append(line)
    assert not markers, f"{page.name}: the last marker has no block"
    return blocks, prose


def compare(place: str, shown: str, printed: str) -> None:
    pattern = "".join(
        r"(?:.*\n)*" if line.strip() == "..." else ".*".join(map(re.escape, line.rstrip().split("..."))) + r"\n"
        for line in shown.rstrip().splitlines()
    )
    tidy = "".join(line.rstrip() + "\n" for line in printed.rstrip().splitlines())
    assert re.fullmatch(pattern, tidy), f"{place} shows\n{shown}\nbut the output is\n{printed}"


def shell(place: str, script: str, exit_code: int, options: str = "-e") -> str:
    done = subprocess.run(
        ["bash", options, "-o", "pipefail", "-c", script],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=SECONDS,
        check=False,
    )
    assert done.returncode == exit_code, f"{place} exits with {done.returncode}:\n{script}\n{done.stdout}"
    return done.stdout


def commands(block: Block) -> list[tuple[str, str]]:
    """Each command of a `console` block, with the output that is shown for it."""
    before, *parts = re.split(r"^\$ ((?:.*\\\n)*.*)\n", block.text, flags=re.MULTILINE)
    assert not before, f"{block.place}: a console block starts with `$ `"
    return list(zip(parts[::2], parts[1::2], strict=True))


def check_syntax(block: Block) -> None:
    if block.language == "sh":
        shell(block.place, block.text, 0, options="-n")
    elif block.language == "python":
        compile(block.text, block.place, "exec")


def run_page(page: Path) -> None:
    """Runs a page's blocks in the working directory."""
    variables: dict[str, object] = {"__name__": "__main__"}
    printed = ""
    for block in read(page)[0]:
        place, markers = block.place, block.markers
        codes = [int(code) for code in markers.get("exit", "").split()]
        if "skip" in markers:
            check_syntax(block)
        elif "file" in markers:
            check_syntax(block)
            Path(markers["file"]).parent.mkdir(parents=True, exist_ok=True)
            Path(markers["file"]).write_text(block.text, encoding="utf-8")
        elif "output" in markers:
            compare(place, block.text, printed)
        elif block.language == "sh":
            [code] = codes or [0]
            printed = shell(place, block.text, code)
        elif block.language == "console":
            pairs = commands(block)
            codes = codes or [0] * len(pairs)
            assert len(codes) == len(pairs), f"{place}: give an exit code for each command"
            for (command, shown), code in zip(pairs, codes, strict=True):
                compare(place, shown, shell(place, command, code))
        elif block.language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(compile(block.text, place, "exec"), variables)  # noqa: S102
            printed = output.getvalue()
        elif block.language == "pycon":
            test = doctest.DocTestParser().get_doctest(block.text, variables, place, None, None)
            report = io.StringIO()
            runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
            assert not runner.run(test, out=report.write, clear_globs=False).failed, report.getvalue()
            variables.update(test.globs)
        else:
            assert block.language in SHOWN, f"{place}: a block needs a known language, not `{block.language}`"


def anchors(page: Path) -> set[str]:
    """The names that GitHub gives to a page's headings."""
    found: set[str] = set()
    for line in read(page)[1]:
        if heading := re.fullmatch(r"#{1,6} +(.*?) *", line):
            words = re.sub(r"\]\([^)]*\)", "", heading[1]).lower()
            name = unique = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
            repeats = 0
            while unique in found:
                repeats += 1
                unique = f"{name}-{repeats}"
            found.add(unique)
    return found


def broken_links(page: Path) -> Iterator[str]:
    prose = re.sub(r"(`+).+?\1", "", "\n".join(read(page)[1]))
    for link in re.findall(r"(?:\]\(|^\[[^]]+\]: +|\b(?:src|href)=\")([^)\s\"]+)", prose, flags=re.MULTILINE):
        if re.match(r"[a-z]+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            yield link


each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@each_page
def test_examples_run(page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    assert shutil.which("zpop"), "zpop must be on the PATH"
    shutil.copytree(ROOT / "domains", tmp_path / "domains")
    monkeypatch.chdir(tmp_path)
    run_page(page)


@each_page
def test_links_resolve(page: Path) -> None:
    assert list(broken_links(page)) == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("```sh\nfalse | true\ntrue\n```", "exits with 1"),
        ("<!-- exit: 11 -->\n```sh\ntrue\n```", "exits with 0"),
        ("```console\n$ echo one; echo two\no...\n```", "but the output is"),
        ("```python\nprint(1)\n```\n<!-- output -->\n```text\n2\n```", "but the output is"),
        ("```pycon\n>>> 1\n2\n```", "Expected"),
        ("<!-- run: false -->", "exits with 1"),
        ("<!-- skip: slow -->\n```sh\nif\n```", "exits with 2"),
        ("<!-- skip -->\n```sh\nfalse\n```", "needs a value"),
        ("<!-- output -->\n\n```text\n2\n```", "right above"),
        ("```bash\nfalse\n```", "known language"),
    ],
)
def test_a_wrong_example_fails(text: str, fault: str, tmp_path: Path) -> None:
    page = tmp_path / "page.md"
    page.write_text(text)
    with pytest.raises(AssertionError, match=fault):
        run_page(page)


def test_a_broken_link_is_found(tmp_path: Path) -> None:
    page = tmp_path / "page.md"
    page.write_text("# S+OC, `twice`\n[a](#soc-twice) [b](page.md#gone) ![c](gone.svg) `[d](code)`\n")
    assert list(broken_links(page)) == ["page.md#gone", "gone.svg"]

"""The Python in the manual runs, and prints what the manual says that it prints."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPET = re.compile(r"^```python\n(.*?)^```\n(?:\s*^```text\n(.*?)^```\n)?", re.M | re.S)
LINK = re.compile(r"\]\(([^)#:]+)(?:#[^)]*)?\)")
BOUNDARY = "-- end of snippet --\n"


def trimmed(text):
    return [line.rstrip() for line in text.rstrip().splitlines()]


def snippets(page):
    return SNIPPET.findall(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=lambda page: page.name)
def test_snippets_run_and_print_what_is_shown(page, tmp_path):
    script = tmp_path / "example.py"
    parts = [f"{code}print({BOUNDARY!r}, end='')\n" for code, _ in snippets(page)]
    script.write_text("".join(parts), encoding="utf-8")
    command = [sys.executable, "-X", "utf8", script.name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    outputs = done.stdout.split(BOUNDARY)[:-1]
    for (code, shown), printed in zip(snippets(page), outputs, strict=True):
        if shown:
            assert trimmed(printed) == trimmed(shown), code


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []

"""The manual's Python programs and command sessions give the output that it shows."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import command

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These differ between machines.
VARYING = ("seconds", "backward error", "evaluations")


def agrees(shown, printed):
    try:
        return float(shown) == pytest.approx(float(printed), rel=1e-3, abs=1e-12)
    except ValueError:
        return shown == printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_shows_true_output(page):
    text = page.read_text()
    for program, shown in re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", text, re.S):
        assert subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True).stdout == shown
    for session in re.findall(r"```console\n(.*?)```", text, re.S):
        for line, shown in re.findall(r"^\$ blocktri (.*)\n((?:[^$].*\n)*)", session, re.M):
            done = command(*shlex.split(line))
            assert done.returncode == 0, done.stderr
            printed = [row.split() for row in done.stdout.splitlines()]
            for row in shown.splitlines():
                if row != "..." and not any(word in row for word in VARYING):
                    cells = row.split()
                    assert any(len(p) == len(cells) and all(map(agrees, cells, p)) for p in printed), row
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists(), target

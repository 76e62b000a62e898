"""The manual's examples run, and print what the comments under them say."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import mpfa
from mpfa.cli import main

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *(f"docs/{path.name}" for path in sorted((ROOT / "docs").glob("*.md")))]
COMMAND = re.compile(r"^mpfa ((?:front|spca) .*)", re.MULTILINE)
NOT_RUN = ("docs/architecture.md", "docs/files.md")  # A class to register, and the reader's own files.
WITH_PYTHON = [page for page in PAGES if "```python" in (ROOT / page).read_text() and page not in NOT_RUN]
WITH_COMMANDS = [page for page in PAGES if COMMAND.search((ROOT / page).read_text())]


@pytest.fixture(autouse=True)
def folder_with_wine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wine = mpfa.example_table("wine")
    pd.DataFrame(wine.values, columns=wine.variables).to_csv("wine.csv", index=False)


@pytest.mark.parametrize("page", WITH_PYTHON)
def test_python_examples(page, capsys):
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    exec(code, {})
    expected = re.findall(r"^# (.*)", code, re.MULTILINE)
    assert expected
    assert capsys.readouterr().out.splitlines() == expected


@pytest.mark.parametrize("page", WITH_COMMANDS)
def test_command_examples(page):
    commands = COMMAND.findall((ROOT / page).read_text())
    assert [main(shlex.split(command, comments=True)) for command in commands] == [0] * len(commands)


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in mpfa.__all__ if not getattr(mpfa, name) or f"`{name}" not in reference] == []


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    docs = sorted((ROOT / "docs").glob("*.md"))
    targets = {
        page: {page.parent / target for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text())}
        for page in [ROOT / "README.md", *docs]
    }
    assert [target for found in targets.values() for target in found if not target.exists()] == []
    assert set(docs) <= targets[ROOT / "README.md"]

"""Tables in layouts that people bring: each is read rightly, or the command says what is in doubt."""

import json
import re

from mpfa.cli import main


def test_every_reference_table_is_read_rightly_or_doubted(shared_data, capsys):
    wrong = []
    for name, expected in json.loads(shared_data("tables/expected.json").read_text()).items():
        status = main(["spca", str(shared_data(f"tables/{name}")), "--json", "--no-front", *expected.get("flags", [])])
        output, errors = capsys.readouterr()
        report = json.loads(output) if status == 0 else {}
        said = " ".join([errors, *(warning["text"] for warning in report.get("warnings", []))])
        if "says" in expected:
            right = re.search(expected["says"], said)
        else:
            right = status == 0 and report["n_samples"] == expected["samples"]
            right = right and report["variables"] == expected.get("variables", report["variables"])
            right = right or ("or_says" in expected and re.search(expected["or_says"], said))
        if not right:
            wrong.append((name, report.get("n_samples"), report.get("variables"), said))
    assert wrong == []

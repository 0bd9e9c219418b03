"""Tables and progress on a terminal."""

import sys
from collections import Counter
from unittest import mock

import pytest
from rich.status import Status

from exact_probe.cli.progress import Work
from exact_probe.cli.terminal import print_table
from exact_probe.output.tables import TextTable

ROW = ["theorem-3.3-k-system", "holds as amended", "42417…91799/63303…44000", "a bound in so many words"]


def printed(table, columns, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr("rich.console.Console.is_terminal", False)  # no styles
    print_table(table)
    return capsys.readouterr().out


def test_words_wrap_before_ids_and_fractions_do(capsys, monkeypatch):
    shown = printed(TextTable(list("ABCD"), [ROW], ["  " + "word " * 30]), 70, capsys, monkeypatch)
    assert set(" ".join(ROW).split()) <= set(shown.split())
    assert all(line.startswith("  word") for line in shown.splitlines()[-3:])


@pytest.mark.parametrize("columns", range(30, 80, 7))
def test_a_narrow_terminal_loses_no_sign(columns, capsys, monkeypatch):
    shown = printed(TextTable(list("ABCD"), [ROW], []), columns, capsys, monkeypatch)
    assert Counter("".join(ROW).replace(" ", "")) <= Counter(shown)


def test_progress_goes_on_when_standard_error_is_replaced(monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", mock.Mock(side_effect=[True, False, False]))
    monkeypatch.setattr("rich.console.Console.is_terminal", False)
    work = Work()
    work.started -= 1
    with mock.patch.object(Status, "update") as update, work.limited():
        for work.label in ("first", "second"):
            work._look()
    assert update.call_args.args[0].plain.startswith("second")

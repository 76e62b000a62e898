import argparse
import io
import json
import shlex

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from mpfa.commands.table_options import add_table_arguments, read_options, remedy_flags
from mpfa.tables import ReadOptions, read_table


def _xlsx(sheets, stream):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)


def _xls(sheets, stream):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if cell is not None:
                    sheet.write(down, across, cell)
    book.save(stream)


def _ods(sheets, stream):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for cell in row or [None]:
                if isinstance(cell, str):
                    element = table.TableCell(valuetype="string")
                    element.addElement(text.P(text=cell))
                else:
                    element = table.TableCell() if cell is None else table.TableCell(valuetype="float", value=cell)
                line.addElement(element)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(stream)


@pytest.fixture(scope="session")
def workbook():
    """workbook("xlsx", Data=rows) gives the bytes of a workbook with a sheet named Data."""

    def write(suffix, **sheets):
        stream = io.BytesIO()
        {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[suffix](sheets, stream)
        return stream.getvalue()

    return write


@pytest.fixture(scope="session")
def remedied():
    """remedied(source, "year") gives the warning of that kind and the table after its remedy, which must clear it."""
    parser = argparse.ArgumentParser()
    add_table_arguments(parser)

    def follow(source, kind, **options):
        source = source.encode() if isinstance(source, str) else source
        warning = next((warning for warning in read_table(source, **options).warnings if warning.kind == kind), None)
        assert warning is not None and "\n" not in warning.text and "--" not in warning.text
        assert json.loads(json.dumps(warning.remedy.options)) == warning.remedy.options
        typed = read_options(parser.parse_args(shlex.split(remedy_flags(warning.remedy))))
        assert typed == ReadOptions(**warning.remedy.options)
        table = read_table(source, **warning.remedy.added_to(options))
        assert not any(later.kind == kind and {*later.columns} >= {*warning.columns} for later in table.warnings)
        assert np.array_equal(read_table(source, **table.reading_options).values, table.values)
        return warning, table

    return follow

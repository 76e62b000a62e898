import io

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text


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

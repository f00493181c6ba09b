"""Every workbook that can be written by name: the templates, and the papers' tables."""

from pathlib import Path

from xlforecast.engine.errors import InputError
from xlforecast.sheets.book import new_book
from xlforecast.sheets.papers import currency, fund, jute, rice, zakat
from xlforecast.sheets.templates.catalog import TEMPLATES
from xlforecast.sheets.templates.form import Form

PAPERS = {
    "paper-zakat": zakat.PAPER,
    "paper-jute": jute.PAPER,
    "paper-fund": fund.PAPER,
    "paper-rice": rice.PAPER,
    "paper-currency": currency.PAPER,
}
WORKBOOKS = {name: source.purpose for name, source in (TEMPLATES | PAPERS).items()}


def write_workbook(name: str, path: Path, overwrite: bool = False) -> None:
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists, and may hold your data. Choose another name, or add --force.")
    if name in PAPERS:
        with new_book(path, PAPERS[name].title) as book:
            PAPERS[name].lay_out(book)
    else:
        with new_book(path, TEMPLATES[name].title) as book:
            form = Form(book, name, TEMPLATES[name])
            TEMPLATES[name].build(form)
            form.finish()

"""The drivers' sheets as HTML, to print or to read on a phone. It has no script and fetches nothing."""

import html
import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from string import Template

from tdvrp.formats.safe_writing import safe_name
from tdvrp.report import stop_details
from tdvrp.report.links import navigation_link, with_phone_links
from tdvrp.report.sheets import Cell, Sheet, Table
from tdvrp.report.style import asset, distinct, legible

_KINDS = {
    "No.": "number",
    "Stop": "name",
    "Vehicle": "name",
    "Goods for": "name",
    "Note": "prose",
    "Why": "prose",
}
"""The style of each column that holds no figure."""


def handout(name: str, sheets: Sequence[Sheet]) -> str:
    """One document, in which each sheet begins a new page."""
    links = (f'<a href="#sheet-{k}">{_text(sheet.title)}</a>' for k, sheet in enumerate(sheets))
    pages = (line for k, sheet in enumerate(sheets) for line in _sheet(k, sheet))
    return Template(asset("handout.html")).substitute(
        title=_text(name),
        style=asset("handout.css"),
        links=" ".join(links) * (len(sheets) > 1),
        pages="\n".join(pages),
    )


def handouts(name: str, sheets: Sequence[Sheet]) -> bytes:
    """A zip file with a document for each sheet, so that a driver is sent no other's customers."""
    packed, stems = io.BytesIO(), distinct((safe_name(sheet.title) for sheet in sheets), ())
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for stem, sheet in zip(stems, sheets, strict=True):
            archive.writestr(f"{stem}.html", handout(name, [sheet]))
    return packed.getvalue()


def _sheet(number: int, sheet: Sheet) -> Iterator[str]:
    yield f'<section id="sheet-{number}"><h1>{_text(sheet.title)}</h1>'
    if sheet.warnings:
        yield f'<div class="warnings">{"".join(f"<p>{_text(line)}</p>" for line in sheet.warnings)}</div>'
    if sheet.notice:
        yield f'<p class="notice">{_text(sheet.notice)}</p>'
    yield _pairs("facts", sheet.facts)
    for table in sheet.tables:
        yield from _table(table, sheet.title)
    for table in sheet.loading:
        yield from ('<div class="loading">', *_table(table, sheet.title), "</div>")
    yield "</section>"


def _table(table: Table, owner: str) -> Iterator[str]:
    """Its head is printed on every page, and so says whose the page is."""
    headings, own = table.headings, stop_details.headings(row.own for row in table.rows)
    if table.title:
        yield f"<h2>{_text(table.title)}</h2>"
    titles = (f"Stops of {owner}" if key == "Stop" and not table.title else key for key in headings)
    yield f"<table><thead><tr>{''.join(f'<th>{_text(title)}</th>' for title in titles)}</tr></thead>"
    for row in table.rows:
        yield f'<tbody class="{row.kind}"><tr>{"".join(_cell(key, row.cells[key]) for key in headings)}</tr>'
        # The user's text has a line of its own, since paper has no room for more columns.
        link = (
            f'<a class="go" href="{_text(navigation_link(row.point))}" rel="noreferrer">Navigate</a>'
            if row.point
            else ""
        )
        if details := _pairs("own", ((key, row.own[key]) for key in own if key in row.own)) + link:
            indent = "No." in headings
            cell = f'<td class="details" colspan="{len(headings) - indent}">{details}</td>'
            yield f"<tr>{'<td></td>' * indent}{cell}</tr>"
        yield "</tbody>"
    yield "</table>"


def _cell(heading: str, cell: Cell) -> str:
    return f'<td class="{_KINDS.get(heading, "figure")}" data-label="{heading}">{_text(cell)}</td>'


def _pairs(kind: str, pairs: Iterable[tuple[str, str]]) -> str:
    entries = "".join(
        f"<div><dt>{_text(name)}</dt> <dd>{_linked(name, text)}</dd></div>" for name, text in pairs
    )
    return f'<dl class="{kind}">{entries}</dl>' if entries else ""


def _linked(heading: str, text: str) -> str:
    pieces = with_phone_links(heading, text)
    return "".join(f'<a href="{link}">{_text(piece)}</a>' if link else _text(piece) for piece, link in pieces)


def _text(cell: Cell) -> str:
    return html.escape(legible(str(cell)))

"""Blocks as one HTML page that needs no other file and no network."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from plotly.offline import get_plotlyjs

from .blocks import Block, Chart, Fact, Facts, Heading, Key, Note, Table
from .style import chart_json

MOST_ROWS = 5000
#: A cell of no more letters than this stays on one line.
SHORT = 16
#: The browser itself holds the page to loading nothing.
POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def page(title: str, blocks: Iterable[Block]) -> str:
    scripts = f"<script>{get_plotlyjs()}</script>", f"<script>{asset('clock.js')}{asset('page.js')}</script>"
    body = "\n".join([_tag("h1", title), *map(block_html, blocks), *scripts])
    return document(title, "page.css", "charts.css", body=body)


def document(title: str, *styles: str, body: str) -> str:
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{escape(title)} · Railfront</title>
<style>{"".join(map(asset, styles))}</style>
</head>
<body>
{body}
</body>
</html>
"""


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def block_html(block: Block) -> str:
    match block:
        case Heading(text):
            return _tag("h2", text)
        case Note(text, warning):
            return _tag("p", text, ' class="warning"' if warning else "")
        case Facts(facts):
            return f"<dl>{''.join(map(_fact, facts))}</dl>"
        case Chart(title, _, note):
            data = chart_json(block.figure)  # a figure packs its numbers, which keeps a whole day's page small
            chart = f'<figure aria-label="{escape(title)}"></figure><script type="application/json">{data}</script>'
            return _caption(title, note) + keys_html(block.keys) + chart
        case Table(title, _, rows, note):
            rest = _tag("p", f"And {len(rows) - MOST_ROWS:,} more.") if len(rows) > MOST_ROWS else ""
            table = table_html(block._replace(rows=rows[:MOST_ROWS]))
            return f'{_caption(title, note)}<div class="table" tabindex="0">{table}</div>{rest}'


def keys_html(keys: Sequence[Key]) -> str:
    items = (f'<li><i class="{key.shape}" style="color: {key.colour}"></i>{escape(key.meaning)}</li>' for key in keys)
    return f'<ul class="keys">{"".join(items)}</ul>' if keys else ""


def table_html(table: Table) -> str:
    head = "".join(_tag("th", header) for header in table.headers)
    lines = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in table.rows)
    return f"<table><thead><tr>{head}</tr></thead>{lines}</table>"


def _fact(fact: Fact) -> str:
    value = _tag("dd", fact.value, ' class="alarming"' * fact.alarming)
    return f'<div title="{escape(fact.meaning)}">{_tag("dt", fact.label)}{value}</div>'


def _cell(content: object) -> str:
    return _tag("td", content, ' class="long"' * (len(str(content)) > SHORT))


def _caption(title: str, note: str) -> str:
    return (title and _tag("h3", title)) + (note and _tag("p", note, ' class="note"'))


def _tag(name: str, content: object, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(str(content))}</{name}>"

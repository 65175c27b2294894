"""Tables for notebooks. Users' text stays text."""

from collections.abc import Iterable, Sequence


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    from html import escape

    def row(tag: str, cells: Sequence[str]) -> str:
        style = "text-align: left; white-space: pre-wrap"
        return "<tr>" + "".join(f'<{tag} style="{style}">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    title = f'<p style="white-space: pre-wrap">{escape(caption)}</p>' if caption else ""
    return f"{title}<table>{row('th', header)}{''.join(row('td', cells) for cells in rows)}</table>"

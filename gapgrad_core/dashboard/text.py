"""Text and tables for pages. Streamlit reads strings as Markdown, so users' words must pass through here."""

import html
import re
from collections.abc import Iterable, Sequence

import streamlit as st

_WORD_JOINER = "\u2060"


def plain(text: str) -> str:
    """Markdown that shows exactly this text."""
    # Streamlit turns :name: into an icon even when the colons are escaped.
    text = re.sub(r":(?=[\w/+-]+:)", ":" + _WORD_JOINER, " ".join(text.split()))
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)


def paragraphs(sentences: Iterable[str]) -> None:
    st.markdown("\n\n".join(map(plain, sentences)))


def bullets(sentences: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in rows)
    st.html(f'<div class="gapgrad-table"><table><thead>{line(header, "th")}</thead><tbody>{body}</tbody></table></div>')

"""A fit's report."""

from __future__ import annotations

import html
import os
from pathlib import Path


class Report:
    """One self-contained page. As the last value of a notebook's cell, it is shown there."""

    def __init__(self, page: str) -> None:
        self.html = page

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the page, to open in a browser."""
        Path(path).write_text(self.html, encoding="utf-8")

    def __str__(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return f"<crmcore.Report of {len(self.html):,} characters; call save(path) to read it>"

    def _repr_html_(self) -> str:
        """The frame keeps the page's styles and scripts away from the notebook's."""
        return (
            '<iframe title="CrmCore report" sandbox="allow-scripts" style="width: 100%; height: 48rem; border: 0" '
            f'srcdoc="{html.escape(self.html)}"></iframe>')

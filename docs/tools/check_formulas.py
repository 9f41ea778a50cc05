"""Opens each page of the built site in Chromium, and fails if a formula does not render.

Usage: python docs/tools/check_formulas.py SITE
"""

import subprocess
import sys
import tempfile
from html.parser import HTMLParser
from pathlib import Path

# The sandbox cannot start as root, as in a container, and these pages are our own.
CHROMIUM = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
# KaTeX writes a command that it does not know in this colour.
ERROR_COLORS = ("#cc0000", "rgb(204, 0, 0)")
VERBATIM = {"code", "pre", "script", "style", "annotation"}


class Page(HTMLParser):
    """Counts a page's formulas and those that KaTeX has drawn, and collects signs of failure."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.formulas = self.rendered = self._verbatim_depth = 0
        self.faults: list[str] = []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attributes = {name: value or "" for name, value in attrs}
        classes = attributes.get("class", "").split()
        self.formulas += "math" in classes
        self.rendered += "katex" in classes
        self._verbatim_depth += tag in VERBATIM
        if "katex-error" in classes or any(color in attributes.get("style", "") for color in ERROR_COLORS):
            self.faults.append(attributes.get("title", "an unknown command"))

    def handle_endtag(self, tag):
        self._verbatim_depth -= tag in VERBATIM

    def handle_data(self, data):
        if not self._verbatim_depth and any(mark in data for mark in ("$", "\\(", "\\[")):
            self.faults.append(f"not rendered: {data.strip()[:100]}")


def as_shown(path: Path) -> Page:
    with tempfile.TemporaryDirectory() as profile:
        command = [*CHROMIUM, f"--user-data-dir={profile}", "--dump-dom", path.resolve().as_uri()]
        return Page(subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout)


def main(site: Path) -> int:
    total, faults = 0, []
    for path in sorted(site.rglob("*.html")):
        page = Page(path.read_text(encoding="utf-8"))
        if formulas := page.formulas:
            page = as_shown(path)
        if page.rendered != formulas:
            page.faults.append(f"{page.rendered} of {formulas} formulas rendered")
        total += formulas
        faults += [f"{path}: {fault}" for fault in page.faults]
    print(*faults, f"{total} formulas, {len(faults)} faults", sep="\n")
    return 1 if faults or not total else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))

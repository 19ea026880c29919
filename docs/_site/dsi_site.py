"""A Sphinx extension that makes a site of pages that were written to be read on GitHub."""

import os
import re
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

DOCS = Path(__file__).resolve().parents[1]
TOP = DOCS.parent

# Sphinx reads only docs/, so a page there stands in for each of these files.
STAND_INS = {
    TOP / "README.md": DOCS / "index.md",
    TOP / "CONTRIBUTING.md": DOCS / "contributing.md",
}

# A Markdown link or picture whose target is a relative path, with or without a heading's anchor.
RELATIVE_LINK = re.compile(r"\[(?P<text>[^\[\]]*)\]\((?P<path>[^()\s:#]+)(?P<anchor>#[^()\s]*)?\)")


def with_site_links(markdown: str, folder: Path) -> str:
    """Turn links that are relative to `folder` into links that work from a page of the site."""

    def site_link(link: re.Match[str]) -> str:
        target = (folder / link["path"]).resolve()
        if not target.exists():  # It is code that looks like a link, or Sphinx will report it.
            return link[0]
        if target.is_dir():  # The site can offer a file for download, but not a folder.
            return link["text"]
        path = Path(os.path.relpath(STAND_INS.get(target, target), DOCS)).as_posix()
        return f"[{link['text']}]({path}{link['anchor'] or ''})"

    return RELATIVE_LINK.sub(site_link, markdown)


def sidebar(contents: dict[str, list[str]]) -> str:
    lines = []
    for caption, pages in contents.items():
        lines += ["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""]
    return "\n".join(lines)


def prepare_page(app: Sphinx, name: str, source: list[str]) -> None:
    """Fill in the pages that stand in for other files, and adapt every page's links."""
    page = DOCS / f"{name}.md"
    if not page.exists():
        return

    original = page
    for file, stand_in in STAND_INS.items():
        if page == stand_in:
            original = file
            app.env.note_dependency(file)

    source[0] = with_site_links(original.read_text("utf-8"), original.parent)
    if name == app.config.root_doc:
        source[0] += sidebar(app.config.site_contents)


def link_public_names(app: Sphinx, page: nodes.document) -> None:
    """Link the names in the first column of api.md's tables to the reference."""
    if app.env.docname != "api":
        return
    for table in page.findall(nodes.table):
        header, *cells = [row[0] for row in table.findall(nodes.row)]
        owner = header.next_node(nodes.literal)  # A table of members names their class.
        for cell in cells:
            for code in list(cell.findall(nodes.literal)):
                name = code.astext()
                if owner is not None and "." not in name:
                    name = f"{owner.astext()}.{name}"
                link = pending_xref(refdomain="py", reftype="obj", reftarget=f"dsi.{name}")
                code.replace_self(link)
                link += code


def describe_constant(
    app: Sphinx, kind: str, name: str, value: object, options: object, lines: list[str]
) -> None:
    """Describe a constant by its line in api.md, where autodoc would show its type's docstring."""
    if kind != "data":
        return
    row_start = f"| `{name.removeprefix('dsi.')}` |"
    for row in (DOCS / "api.md").read_text("utf-8").splitlines():
        if row.startswith(row_start):
            description = row.removeprefix(row_start).strip(" |")
            lines[:] = [f"{description}.", ""]


def skip_tuple_field(
    app: Sphinx, kind: str, name: str, member: object, skip: bool, options: object
) -> bool | None:
    """Leave out a named tuple's fields. The docstring of their class describes them."""
    if (member.__doc__ or "").startswith("Alias for field number"):
        return True
    return None


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("site_contents", {}, "env")
    app.connect("source-read", prepare_page)
    app.connect("doctree-read", link_public_names)
    app.connect("autodoc-process-docstring", describe_constant, priority=0)
    app.connect("autodoc-skip-member", skip_tuple_field)
    return {"parallel_read_safe": True}

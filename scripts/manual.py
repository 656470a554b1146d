"""MkDocs hooks, which make a site of pages that are written to be read in the repository.

They run the tutorial to show its outputs, list the public calls, and copy the files that pages link to.
"""

import os
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import nbformat
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from nbclient import NotebookClient
from nbconvert import MarkdownExporter

import bomfit

_DOCS = Path(__file__).parents[1] / "docs"
_LINK_OUT_OF_DOCS = re.compile(r"\]\(\.\./([^)#]+)\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the tutorial's page and figures, and a copy of each file outside docs/ that a page links to."""
    added = _tutorial_with_outputs()
    for page in _DOCS.glob("*.md"):
        for path in _LINK_OUT_OF_DOCS.findall(page.read_text(encoding="utf-8")):
            added[_name_of_copy(path)] = (_DOCS.parent / path).read_bytes()
    for name, content in added.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point links at the files that `on_files` added, and fill in the reference of the public calls."""
    if page.file.src_uri == "tutorial.md":
        return f"{markdown}\n\n[Download this notebook](tutorial.ipynb)\n"
    if page.file.src_uri == "api.md":
        markdown += "".join(f"\n::: bomfit.{name}\n" for name in sorted(bomfit.__all__, key=_errors_last))
    markdown = markdown.replace("](tutorial.ipynb)", "](tutorial.md)")
    return _LINK_OUT_OF_DOCS.sub(lambda link: f"]({_name_of_copy(link[1])})", markdown)


def _errors_last(name: str) -> tuple[bool, str]:
    return name.endswith("Error"), name


def _name_of_copy(path: str) -> str:
    """The ending .txt makes a browser show the file, where it would otherwise download it."""
    return f"source/{path}.txt"


def _tutorial_with_outputs() -> dict[str, str | bytes]:
    """Run the notebook in an empty folder. Returns its page and its figures, by file name."""
    notebook = nbformat.read(_DOCS / "tutorial.ipynb", as_version=4)
    with TemporaryDirectory() as folder, patch.dict(os.environ):
        # A user's own Jupyter kernel may lack bomfit.
        os.environ.update(IPYTHONDIR=f"{folder}/ipython", JUPYTER_DATA_DIR=f"{folder}/jupyter")
        NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    page, resources = MarkdownExporter().from_notebook_node(notebook, {"output_files_dir": "tutorial"})
    page = re.sub(r"<table [^>]*>", "<table>", page)  # the theme styles only tables that have no class
    page = re.sub(r"\S*ipykernel_\d+/\d+\.py:\d+: ", "", page)  # a warning names the cell's temporary file
    return {"tutorial.md": page, **resources["outputs"]}

"""What `compendium init` copies: the notebooks, the manual, and the files that those link to."""

import os
import re
from pathlib import Path

from helpers import paths
from helpers._workflow import catalogue

# The target of a Markdown link that leaves its page's folder. No other link changes in a copy.
_OUTWARD = re.compile(r"(?<=\]\()\.\./[^)#]+")


def _place(source: Path) -> Path:
    """The notebooks lie at the top of a copy, with the checkout's other folders beside them."""
    top = paths.NOTEBOOKS if source.is_relative_to(paths.NOTEBOOKS) else paths.ROOT
    return source.relative_to(top)


def _target(page: Path, link: str) -> Path:
    return Path(os.path.normpath(page.parent / link))


def _relinked(page: Path, text: str) -> str:
    def in_the_copy(link: re.Match[str]) -> str:
        relative = os.path.relpath(_place(_target(page, link[0])), _place(page).parent)
        return Path(relative).as_posix()

    return _OUTWARD.sub(in_the_copy, text)


def contents() -> dict[Path, bytes]:
    """Each file by its path within the copy."""
    notebooks = [notebook.path for notebook in catalogue.select_with_questions([])]
    manual = sorted(paths.ROOT.glob("docs/*.md"))
    pages = {page: page.read_bytes().decode() for page in notebooks + manual}
    linked = {_target(page, link) for page, text in pages.items() for link in _OUTWARD.findall(text)}
    copies = {_place(page): _relinked(page, text).encode() for page, text in pages.items()}
    return copies | {_place(file): file.read_bytes() for file in sorted(linked - set(pages))}

"""A hook for MkDocs that gives each file of examples/ a page, so that links to them work in the site too."""

import re
from pathlib import Path

from mkdocs.structure.files import File

EXAMPLES = Path(__file__).parents[1] / "examples"
LANGUAGES = {".py": "python", ".yaml": "yaml", ".csv": "text"}
LINK = re.compile(r"\]\(\.\./((?:\.\./)*examples/[^)#]+)\)")


def on_files(files, config):
    for path in sorted(EXAMPLES.rglob("*")):
        if path.suffix in LANGUAGES:
            name = path.relative_to(EXAMPLES.parent).as_posix()
            text = f"# `{name}`\n\n````{LANGUAGES[path.suffix]}\n{path.read_text(encoding='utf-8')}````\n"
            files.append(File.generated(config, f"{name}.md", content=text))
    return files


def on_page_markdown(markdown, **_):
    # In the repository examples/ lies beside docs/, and in the site within it: one level less to climb.
    return LINK.sub(r"](\1.md)", markdown)

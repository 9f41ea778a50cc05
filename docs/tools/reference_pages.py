"""A Sphinx extension that writes the reference: a page for each name in `halfline.__all__`, and tables of them."""

import inspect
from pathlib import Path

import halfline

# A name is listed under the part of the package that defines it.
SECTIONS = {
    "laws": "Models and laws",
    "results": "Results",
    "balls": "Numbers",
    "linalg": "Pfaffians",
    "errors": "Errors and warnings",
}
NAMESPACES = "Namespaces"
OTHERS = "Settings and other functions"


def section_of(value):
    if inspect.ismodule(value):
        return NAMESPACES
    return SECTIONS.get(value.__module__.split(".")[1], OTHERS)


def heading(text, underline):
    return f"{text}\n{underline * len(text)}\n\n"


def page_of(name, value):
    if inspect.ismodule(value):
        body = f".. automodule:: halfline.{name}\n   :members:\n"
    elif inspect.isclass(value):
        body = f".. autoclass:: halfline.{name}\n   :members:\n   :inherited-members: BaseException, tuple, list\n"
    else:
        body = f".. autofunction:: halfline.{name}\n"
    return heading(name, "=") + body


def table_of(section, files):
    rows = "".join(f"   ~halfline.{name}\n" for name in files)
    pages = "".join(f"   {file}\n" for file in files.values())
    return f"{heading(section, '=')}.. autosummary::\n   :nosignatures:\n\n{rows}\n.. toctree::\n   :hidden:\n\n{pages}"


def write_pages(app):
    public = {name: getattr(halfline, name) for name in halfline.__all__}
    pages = {}
    for number, section in enumerate([*SECTIONS.values(), NAMESPACES, OTHERS], start=1):
        names = [name for name, value in public.items() if section_of(value) == section]
        # A folder for each kind keeps Sweep and sweep apart on a file system that ignores case.
        files = {name: f"{type_folder(public[name])}/{name}" for name in names}
        pages[f"section-{number}"] = table_of(section, files)
        pages |= {files[name]: page_of(name, public[name]) for name in names}

    folder = Path(app.srcdir) / "reference" / "generated"
    wanted = {folder / f"{name}.rst": text for name, text in pages.items()}
    for stale in set(folder.rglob("*.rst")) - set(wanted):
        stale.unlink()
    for path, text in wanted.items():
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")


def type_folder(value):
    return "classes" if inspect.isclass(value) else "names"


def setup(app):
    app.connect("builder-inited", write_pages)
    return {"parallel_read_safe": True}

"""Workbooks whose XML is changed by hand."""

import re
import zipfile


def rewritten(source, *replacements, target="book.xlsx"):
    with zipfile.ZipFile(source) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(target, "w") as new:
        for name, content in parts.items():
            for pattern, replacement in replacements:
                content = re.sub(pattern, replacement, content)
            new.writestr(name, content)
    return target

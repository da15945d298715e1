"""Replan's input and output: reading spreadsheets, polling other systems, and exporting plans."""

from horizon.moved import keep_importable

_MOVED = {
    "adapters.files.layout": "adapters.files.structure.layout",
    "adapters.files.synonyms": "adapters.files.vocabulary.synonyms",
}
"""Paths that an earlier release documented, or whose classes its public functions gave."""

keep_importable(_MOVED)

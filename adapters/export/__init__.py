"""Plans, diffs and actions as JSON, CSV or a formatted workbook."""

from adapters.export.formats import FORMATS, Export, Format, export_actions, export_diff, export_plan

__all__ = ["FORMATS", "Export", "Format", "export_actions", "export_diff", "export_plan"]

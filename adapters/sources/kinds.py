"""The registry of connectors by `kind`: the built-in ones, and plug-ins from installed packages."""

from importlib.metadata import EntryPoint, entry_points

from adapters.sources.messages import SettingText
from adapters.sources.transport import SourceError, Transport
from horizon.errors import suggestion

GROUP = "replan.sources"
BUILT_IN = {
    "file": "adapters.sources.connectors.folders:File",
    "folder": "adapters.sources.connectors.folders:Folder",
    "http": "adapters.sources.connectors.http:Http",
    "sql": "adapters.sources.connectors.sql:Sql",
    "dcsa": "adapters.sources.vessels.dcsa:Dcsa",
    "digitraffic": "adapters.sources.vessels.digitraffic:Digitraffic",
}


def transport_of(kind: str) -> type[Transport]:
    """The connector class for a `kind`. Raises `SourceError` if there is none, or it does not load.

    Only that one is imported, so a broken plug-in harms no other source.
    """
    if kind in BUILT_IN:
        point = EntryPoint(kind, BUILT_IN[kind], GROUP)
    elif kind in (installed := entry_points(group=GROUP)).names:
        point = installed[kind]
    else:
        known = [*BUILT_IN, *sorted(installed.names)]
        hint = suggestion(kind, known) or SettingText.kinds_hint(kinds=known)
        raise SourceError(
            SettingText.unknown_kind(kind=kind, hint=hint) if kind else SettingText.kind_required(hint=hint)
        )
    try:
        loaded = point.load()
    except Exception as error:
        raise SourceError(SettingText.broken_plugin(plugin=point.value, why=str(error))) from error
    if not (isinstance(loaded, type) and issubclass(loaded, Transport)):
        raise SourceError(SettingText.not_a_transport(plugin=point.value))
    return loaded

"""The kinds of source: those built in, and those that installed packages add."""

from importlib.metadata import EntryPoint, entry_points

from adapters.sources.transport import SourceError, Transport
from horizon.errors import suggestion

GROUP = "replan.sources"
_BUILT_IN = {
    "file": "adapters.sources.connectors.folders:File",
    "folder": "adapters.sources.connectors.folders:Folder",
    "http": "adapters.sources.connectors.http:Http",
    "sql": "adapters.sources.connectors.sql:Sql",
    "dcsa": "adapters.sources.vessels.dcsa:Dcsa",
    "digitraffic": "adapters.sources.vessels.digitraffic:Digitraffic",
}


def transport_of(kind: str) -> type[Transport]:
    """The class behind a kind. Only that one is imported, so a broken plug-in harms no other source."""
    if kind in _BUILT_IN:
        point = EntryPoint(kind, _BUILT_IN[kind], GROUP)
    elif kind in (installed := entry_points(group=GROUP)).names:
        point = installed[kind]
    else:
        known = [*_BUILT_IN, *sorted(installed.names)]
        hint = suggestion(kind, known) or f"; the kinds are {', '.join(known)}"
        raise SourceError(f'unknown kind "{kind}"{hint}')
    try:
        loaded = point.load()
    except Exception as error:
        raise SourceError(f"the plug-in {point.value} does not load: {error}") from error
    if not (isinstance(loaded, type) and issubclass(loaded, Transport)):
        raise SourceError(f"the plug-in {point.value} is not a subclass of adapters.sources.Transport")
    return loaded

"""The manual's plug-in, laid out as an installed package."""

import tomllib
from functools import partial

from tests.docs import manual

examples = partial(manual.examples, "docs/guides/sources.md")


def install(site, **more):
    """Put the plug-in, and some more entry points, in a folder for `sys.path`. Gives its `[[source]]`."""
    [code], (project, source) = examples("python"), examples("toml")[-2:]
    [(group, points)] = tomllib.loads(project)["project"]["entry-points"].items()
    (info := site / "replan_orders-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: replan-orders\nVersion: 1\n")
    lines = (f"{name} = {target}\n" for name, target in (points | more).items())
    (info / "entry_points.txt").write_text(f"[{group}]\n{''.join(lines)}")
    (site / "replan_orders.py").write_text(code)
    return source


def orders(site, tonnes):
    return f'<orders><order item="wheat" site="{site}" due="2027-03-12" tonnes="{tonnes}"/></orders>'

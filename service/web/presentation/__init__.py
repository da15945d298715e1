"""The parts that pages are built from: the view model, panels, charts, templates and translation."""

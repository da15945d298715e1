"""From a connector's rows to events: mapping, change detection, and holding back suspicious changes."""

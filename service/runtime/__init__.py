"""What every part of a daemon shares: settings, the clock, tokens, limits, logs and metrics."""

"""Why: what changed in plain sentences, what stops a shortage from being met, and what limits a plan."""

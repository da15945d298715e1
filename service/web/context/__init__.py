"""What a console page knows about its request: the user, the session, the language and the plan."""

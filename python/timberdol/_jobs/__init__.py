"""A job: a member, its loads, a design code and a question."""

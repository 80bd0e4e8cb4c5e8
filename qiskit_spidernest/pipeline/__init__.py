"""The order in which the stages run: merge, search, synthesise."""

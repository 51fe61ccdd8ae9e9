"""One module a command group.

Each has a `typer.Typer` called `app`: a named one becomes a group, and an unnamed one adds its
commands at the top level. All are imported at every start, so heavy imports go inside commands.
"""

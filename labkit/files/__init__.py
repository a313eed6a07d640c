"""Tables as people and loggers save them.

`reading.read_table` is the way in. A file becomes rows of cells (`text`, `workbook`); `layout` finds the tables among
them; `sheets` chooses one; `headers` and `columns` give each column its name, unit and numbers. `frames` reads data
that has types already, and `long_text`, with `plain_text`, is the fast path for one long table.
"""

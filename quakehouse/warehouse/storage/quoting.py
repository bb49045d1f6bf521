"""Quoting for the places where SQL takes no parameter, so that users' text stays text."""


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def as_spreadsheet_text(expression: str) -> str:
    """SQL that puts an apostrophe before text which a spreadsheet would run as a formula. Numbers pass."""
    return (
        rf"CASE WHEN regexp_matches({expression}, '^''*(\s*[=+@-]|[\t\r])') "
        rf"AND NOT regexp_full_match({expression}, '\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?') "
        f"THEN '''' || {expression} ELSE {expression} END"
    )


def spreadsheet_header(name: str) -> str:
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name

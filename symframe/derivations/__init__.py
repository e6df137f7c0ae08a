"""Results to document blocks, and blocks to LaTeX, Markdown and plain text."""


def shown(subject: object, form: str) -> str:
    return object.__repr__(subject)

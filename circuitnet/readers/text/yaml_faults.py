"""libyaml's syntax errors, in words that say what to change."""

from typing import Any

from circuitnet import limits
from circuitnet.errors import CircuitError, LimitError, Problem
from circuitnet.readers.text.decoding import line_at


def line_of(mark: Any) -> int:
    """The line of a parser's mark, counted from 1."""
    return int(mark.line) + 1


def explain(text: str, fault: Any) -> CircuitError:
    """The place, likely cause and fix of a syntax error in `text`."""
    if "nesting depth" in str(fault.problem):  # libyaml looks ahead, and may meet its own limit first
        message = f"the nesting is past the limit of {limits.NESTING} levels. Flatten the file."
        return LimitError(Problem(message, line=line_of(fault.problem_mark)))
    mark, context = fault.problem_mark, fault.context or ""
    line = min(line_of(mark), line_at(text, len(text.rstrip())))
    source = text.split("\n")[line - 1]
    if "\t" in source[: len(source) - len(source.lstrip())]:
        cause = "a tab indents this line. Indent with spaces"
    elif "escape" in fault.problem or "hexdecimal" in fault.problem:
        cause = "in double quotes, a backslash starts an escape. Use single quotes, or / in a path"
    elif "flow" in context and "node" not in context:
        line = line_of(fault.context_mark)
        cause = f"{fault.problem} for the bracket that opens here. Close it, and check the commas within"
    elif "quoted" in context:
        line = line_of(fault.context_mark)
        cause = "the quote that opens here is not closed. Close it"
    elif "simple key" in context:
        line = line_of(fault.context_mark)
        cause = "this line is no 'key: value'. Put a colon and a space after the key"
    else:
        cause = (
            f"{fault.problem} (column {mark.column + 1}). Check the indentation here and on the line before, "
            "that a space follows each colon, and that text with special characters is in quotes"
        )
    return CircuitError(Problem(f"this is not valid YAML: {cause}.", line=line))

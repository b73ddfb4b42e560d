"""Running the Python in a page of the docs."""

import re


def printed_and_promised(page, capsys):
    """What the page's code prints, and what its comments say that it prints."""
    code = "\n".join(
        re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    )
    exec(code, {})
    promised = re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert len(promised) > 5
    return capsys.readouterr().out.splitlines(), promised

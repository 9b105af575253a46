"""The package's sentences speak of files, keys and fractions. The page has fields and percent."""

import re

from ibm.scenario.keys import key_of

KEY = r"[a-z_]+(?:\.[a-z_0-9]+)+"


def in_plain_words(message: str) -> str:
    """Without the name of a file that does not exist, and with labels in the place of keys."""

    def label(found: re.Match[str]) -> str:
        key = key_of(found[0])
        return f"“{key.label}”" if key else found[0]

    text = re.sub(r"^(scenario|`settings=`)(, |: )", "", message)
    text = re.sub(rf" \(({KEY}(?:, {KEY})*)\)", _less_keys, text)
    text = re.sub(r"(?:a )?\[(maturity|fecundity|growth|weight)\](?: section)?", r"\1", text)
    text = re.sub(rf"\b{KEY}", label, text)
    text = re.sub(r"(\. )?`ibm run`", lambda f: ". A simulation" if f[1] else "a simulation", text)
    return in_percent(text[:1].upper() + text[1:]).replace("`", "")


def _less_keys(brackets: re.Match[str]) -> str:
    """Keys in brackets only repeat the words before them."""
    return "" if all(map(key_of, brackets[1].split(", "))) else brackets[0]


def in_percent(text: str) -> str:
    """u 0.3 becomes u 30%, as it was typed. So do cf and cm."""
    return re.sub(
        r"\b((?:u|cf|cm)(?: of)?)\s(0\.\d+|0|1)(?![\d%]|\.\d)",
        lambda found: f"{found[1]}\N{NO-BREAK SPACE}{100 * float(found[2]):.6g}%",
        text,
    )

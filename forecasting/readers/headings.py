"""What a heading or a title says, other than a measure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from forecasting.readers.measures import Unit, find_unit, parse_measure, unit_within, words_of


class Role(StrEnum):
    TIME = "date or time"
    SITE = "substation"
    STATION = "station"
    UNIT = "unit"
    QUALITY = "quality"
    ACCUMULATION = "days of accumulation"
    VALUE = "value"
    IGNORED = "not read"


_ROLES = (
    (Role.IGNORED, r"ignore|hd|hm|dc|product code|year|fy|financial year|month|weekday|season"),
    (Role.IGNORED, r"(time|date) of (?!day|reading|obs).*"),
    (Role.ACCUMULATION, r"days of accumulation.*"),
    (Role.QUALITY, r"(.* )?(quality|status|flag)( .*)?"),
    (Role.STATION, r"(weather |bom |bureau of meteorology )?station( number| no| id| name)?"),
    (
        Role.SITE,
        r"(zone ?)?(substation|site|zone|zs|zss|meter|nmi|location|feeder|asset)"
        r"( ?name| id| code)?|name|tag( ?name)?",
    ),
    (Role.UNIT, r"units?( of measure)?|uom|measure(ment)?|channel|variable|parameter|quantity"),
)
_TIME = re.compile(
    r"(.* )?\w*(date|datetime|timestamp|time|yyyy)( .*)?|day|hour( .*)?|ts|utc|when|from|to"
    r"|((trading|settlement|half hour) ?)?(interval|period)?"
    r" ?(start|end|beginning|ending|no|number)?"
)
_AIR_QUALITY = re.compile(r"\bhourly averages .*time range")
_FACT = re.compile(r"\W*([^\W\d_][\w ]*?) *[:=\t][ \t:]*([^\t]+)")


@lru_cache(maxsize=4096)
def role_of(label: str) -> Role:
    spelt = " ".join(words_of(label))
    for role, pattern in _ROLES:
        if re.fullmatch(pattern, spelt):
            return role
    measure = parse_measure(label)
    if spelt and _TIME.fullmatch(spelt) and not (measure and measure.channel):
        return Role.TIME
    return Role.VALUE if measure or find_unit(label) or not spelt else Role.IGNORED


def basis_in(text: str) -> str:
    spelt = " ".join(words_of(text))
    if re.search(r"\b(standard time|aest|acst|awst|nzst|lst|nem time|market time)\b", spelt):
        # 'AEST/AEDT' is the clock.
        return "clock" if re.search(r"\b(aedt|acdt|nzdt)\b", spelt) else "standard"
    if re.search(r"\b(utc|gmt)\b(?! ?[+−-] ?\d)", text.replace("_", " "), re.IGNORECASE):
        return "utc"
    return "clock" if re.search(r"\b(clock time|local time)\b", spelt) else ""


def offset_in(text: str) -> int | None:
    """The minutes in a heading such as 'Time (UTC+10:00)'."""
    if match := re.search(
        r"(?:UTC|GMT) ?([+−-]) ?([01]?\d)(?::?([0-5]\d))?\b", text, re.IGNORECASE
    ):
        return (int(match[2]) * 60 + int(match[3] or 0)) * (1 if match[1] == "+" else -1)
    return None


def stamps_in(label: str) -> str:
    words = set(words_of(label))
    if words & {"end", "ending", "to", "endtime"}:
        return "end"
    return "start" if words & {"start", "starting", "beginning", "from", "starttime"} else ""


@dataclass(frozen=True)
class Preamble:
    """What the lines above a header say."""

    owner: str = ""
    unit: Unit | None = None
    basis: str = ""
    stamps: str = ""


def read_preamble(rows: Sequence[Sequence[str]]) -> Preamble:
    lines = ["\t".join(filter(None, row))[:300] for row in rows if any(row)]
    facts = [(role_of(fact[1]), fact[2].strip()) for line in lines if (fact := _FACT.match(line))]
    owner = next((value for role, value in facts if role in (Role.SITE, Role.STATION)), "")
    units = {found[0] for line in lines if (found := unit_within(line))}
    units |= {f[0] for role, value in facts if role is Role.UNIT and (f := unit_within(value))}
    text = "\n".join(lines)
    stamps = re.search(r"(interval|period|hour)[- ](start|beginning|end)", text, re.IGNORECASE)
    # The New South Wales air-quality network reports all year in standard time.
    basis = basis_in(text) or "standard" * bool(_AIR_QUALITY.search(" ".join(words_of(text))))
    unit = units.pop() if len(units) == 1 else None
    return Preamble(owner, unit, basis, stamps_in(stamps[0]) if stamps else "")

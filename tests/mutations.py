"""Seeded damage that knows the structure of each kind of file, and so gets past the parser."""

import copy
import csv
import io
import json
import math
import re
import tomllib
import zipfile

NUMBERS = [0, 1, -1, 2, 0.5, -0.0, 1e-320, 1e308, -1e308, 10**18, 10**400, math.inf, math.nan]
TEXTS = [
    "",
    " ",
    "none",
    "free",
    "A",
    "a.b",
    ".",
    "1 to 2",
    ">= 0",
    "5 K",
    "0 %",
    "1,000",
    "1/0",
    "1e308 Mt/s",
]
TEXTS += ["-5 kmol/h", "A -> B", "\0", "\n", "<b>{0}[/x]$_$", "²", "٣", "9" * 400, "1e-400", "#N/A", '"']
JUNK = [*NUMBERS, *TEXTS, True, False, [], {}, [[]], [{}], [0], ["", ""], {"": 0}, {"low": 2, "high": 1}]
MEASURES = [
    "1",
    "-2.5",
    "1e308",
    "1e-320",
    "e9",
    " ",
    " ",
    "m",
    "Ym^9",
    "ym^-9",
    "kmol",
    "h",
    "yr",
    "degC",
    "barg",
]
MEASURES += [
    "USD",
    "%",
    "wt%",
    "dB",
    "pH",
    "pi",
    "/",
    "/",
    "*",
    "^",
    "^0",
    "^2",
    "(",
    ")",
    "²",
    "_",
    ".",
    ",",
]
TERMS = [
    "A",
    "B",
    "a",
    "2",
    "0",
    "1/2",
    "1/0",
    ".5",
    "9" * 400,
    "1e9",
    "٣",
    " ",
    " + ",
    "+",
    "->",
    "<=>",
    "=",
    "*",
]


def pieced(pieces, random):
    return "".join(random.choices(pieces, k=random.randint(1, 7)))


def _slots(tree):
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from _slots(tree[key])


def tree(data, random, junk=JUNK):
    """With one or two values dropped, renamed, doubled, or replaced by junk or by another value."""
    for _ in range(random.choice([1, 1, 2])):
        if not (slots := list(_slots(data))):
            break
        (holder, key), (other, other_key), kind = random.choice(slots), random.choice(slots), random.random()
        if kind < 0.15:
            del holder[key]
        elif kind < 0.25 and isinstance(holder, dict):
            holder[random.choice([str(other_key)] * 20 + TEXTS)] = holder.pop(key)
        elif kind < 0.25:
            holder.append(copy.deepcopy(holder[key]))
        elif kind < 0.4:
            holder[key] = copy.deepcopy(other[other_key])
        else:
            alike = TEXTS if isinstance(holder[key], str) else NUMBERS
            holder[key] = copy.deepcopy(random.choice(alike if kind < 0.7 else junk))
    return data


def spliced(raw, random):
    """With some bytes cut out, repeated or overwritten."""
    start = random.randrange(len(raw))
    end = start + random.choice([0, 1, 5, len(raw)])
    return raw[:start] + random.choice([b"", raw[start:end] * 2, random.randbytes(2), b'"']) + raw[end:]


def toml_file(raw, random):
    data = tree(tomllib.loads(raw.decode()), random)
    return "".join(f"{json.dumps(key)} = {_inline(entry)}\n" for key, entry in data.items()).encode()


def _inline(entry):
    if isinstance(entry, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {_inline(inner)}" for key, inner in entry.items()) + "}"
    if isinstance(entry, list):
        return f"[{', '.join(map(_inline, entry))}]"
    return repr(entry) if isinstance(entry, float) else json.dumps(entry)


def json_file(raw, random):
    return json.dumps(tree(json.loads(raw), random, [*JUNK, None, None, "\ud800"])).encode()


def json_lines(raw, random):
    lines = raw.splitlines()
    place = random.randrange(len(lines))
    lines[place] = json_file(lines[place], random)
    return b"\n".join(lines)


def csv_file(raw, random):
    rows, text = tree(list(csv.reader(raw.decode().splitlines())), random), io.StringIO()
    if rows and isinstance(rows[0], list) and rows[0] and random.random() < 0.3:
        place = random.randrange(len(rows[0]))
        rows[0][place] = f"{str(rows[0][place]).partition(' [')[0]} [{pieced(MEASURES, random)}]"
    writer = csv.writer(text, delimiter=random.choice(",,;\t"))
    writer.writerows(row if isinstance(row, list) else [row] for row in rows)
    return text.getvalue().encode()


def xlsx_file(raw, random):
    """With junk for an attribute or a text, mostly in its sheet."""
    with zipfile.ZipFile(io.BytesIO(raw)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    name = random.choice([*parts, *["xl/worksheets/sheet1.xml"] * 30])
    start, end = random.choice([*re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', parts[name])]).span()
    junk = str(random.choice([*NUMBERS[:9], *TEXTS, "s", "b", "d", "e", "ZZZ9"])).encode()
    parts[name], packed = parts[name][:start] + junk + parts[name][end:], io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()

"""Decode bytes to text with plain line ends, minus signs and spaces."""

import codecs
import re

from core import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
CONTROL_CODE = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
THOUSANDS_SPACE = re.compile(r"[\xa0\u2009\u202f](?<=[0-9].)(?=[0-9]{3}(?![0-9]))")
PLAIN_FORMS = {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\ufeff": "", "\u200b": ""}
# A list as a console prints it: x = [1, 2], array([1, 2]), c(1, 2), or R's lines that open with [1].
PRINTED_LIST = re.compile(
    r"\s*+(?:\w++ ?(?:=|<-) ?)?(?:(?:np\.)?array\()?(?:\[|c\()([^][]*)[])](?:, dtype=\w+)?\)?;?\s*"
)
# The same without its brackets, where a line may end after any comma.
BARE_LIST = re.compile(r"\s*+((?:[-+.0-9eE]++,\s++)++[-+.0-9eE]++)\s*")
R_POSITION = re.compile(r"^ *+\[[0-9]++\] ", re.MULTILINE)
NUMPY_SCALAR = re.compile(r"np\.float\d+\(([^()]*)\)")


def decode(data: bytes, notes: list[str]) -> str:
    # DOS programs end a file with Ctrl-Z.
    text = _decode(data, notes).rstrip("\x1a")
    if CONTROL_CODE.search(text, 0, 4096):
        raise InputError("The file is binary, and of no kind that can be read. Save the values as CSV or NPY.")
    if "\r" in text:
        # Python's csv module on Windows doubles the CR unless told not to.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = THOUSANDS_SPACE.sub("", text)
        for form, plain in PLAIN_FORMS.items():
            text = text.replace(form, plain)
    return _without_brackets(text, notes)


def _without_brackets(text: str, notes: list[str]) -> str:
    if R_POSITION.match(text.lstrip("\n")):
        cells = R_POSITION.sub("", text)
    elif printed := PRINTED_LIST.fullmatch(text) or BARE_LIST.fullmatch(text):
        cells = NUMPY_SCALAR.sub(r"\1", printed[1])
    else:
        return text
    if ";" in cells:
        return cells.replace(";", "\n")  # MATLAB's rows
    notes.append("Read the text as one printed list.")
    # Where spaces part the values, a comma is a decimal mark.
    return "\t".join(
        cells.split()
        if re.search(r"[0-9.]\s++[-+.0-9]", cells) or "," not in cells
        else "".join(cells.split()).split(",")
    )


def _decode(data: bytes, notes: list[str]) -> str:
    if encoding := _wide_encoding(data):
        notes.append(f"Read the text as {encoding[:6]}.")
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(
                f"The file is binary, or {encoding[:6]} text that is damaged on line {line}. "
                "Save the values as CSV or NPY."
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        notes.append("The text is not UTF-8, so it was read as Windows-1252. Names may look wrong.")
        return data.decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit.
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "UTF-16LE" if odd > even else "UTF-16BE"
    return None

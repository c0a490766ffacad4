"""From bytes to text with plain line ends, minus signs and spaces."""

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


def decode(data: bytes, notes: list[str]) -> str:
    # DOS programs end a file with Ctrl-Z.
    text = _decode(data, notes).rstrip("\x1a")
    if CONTROL_CODE.search(text, 0, 4096):
        raise InputError("The file is binary, and neither NPY nor NPZ. Save the values as CSV or NPY.")
    if "\r" in text:
        # Python's csv module on Windows doubles the CR unless told not to.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = THOUSANDS_SPACE.sub("", text)
        for form, plain in PLAIN_FORMS.items():
            text = text.replace(form, plain)
    return text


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

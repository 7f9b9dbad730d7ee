"""From the bytes of a file to its text."""

import codecs

from ttrviz.core.errors import TtrvizError
from ttrviz.files.spelling import name_key

# The encoding is judged from this many bytes, which is room for a title and a header.
HEAD_BYTES = 4_096
# Half the bytes of digits in UTF-16 are zero, and none in UTF-8 or a code page. This lies between.
MIN_UTF16_ZERO_SHARE = 0.25

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DEFAULT_CODE_PAGE = "cp1252"
_CODE_PAGES = (
    _DEFAULT_CODE_PAGE,
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
    "cp932",
    "gb18030",
    "cp949",
    "latin-1",
)
# Loggers pad a file with zeros, and DOS ends it with Ctrl-Z.
_PADDING = "\x00\x1a"


def decoded(content: bytes, column_name: str = "") -> str:
    """The text. Digits are the same in all code pages, so the one that spells `column_name` is taken."""
    head = content[:HEAD_BYTES]
    encoding = _wide_encoding(head)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise TtrvizError("The file is not text, or is cut short. Save it as CSV, xlsx or npy.") from None
        text = content.decode(_code_page_that_spells(column_name, head), "replace")
    text = text.rstrip(_PADDING)
    if "\x00" in text:
        raise TtrvizError("The file is not text. Save it as CSV, xlsx or npy.")
    # The second is a byte-order mark that some program took for text and saved again.
    return text.replace("\ufeff", "").removeprefix("ï»¿")


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the zero bytes show it."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if head.count(0) > MIN_UTF16_ZERO_SHARE * len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _code_page_that_spells(name: str, head: bytes) -> str:
    for code_page in _CODE_PAGES:
        if name_key(name) in name_key(head.decode(code_page, "ignore")):
            return code_page
    return _DEFAULT_CODE_PAGE

import codecs

import pytest

from qtlib.textfiles import decode, read_text

TABLE = "name;durée\r\nZoë Müller;1,5\r\nJosé Peña;2\r\n"


@pytest.mark.parametrize(
    ("bom", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_tells_how_the_file_was_saved(bom, encoding):
    file = decode(bom + TABLE.encode(encoding))
    assert (file.text, file.encoding, file.bom) == (TABLE, encoding, bom)
    assert (file.separator, file.newline) == (";", "\r\n")
    assert file.guessed == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("время;размер пакета\n", "cp1251"), ("到着時刻,サイズ\n", "cp932"), ("é\n", "cp850")],
)
def test_a_guessed_code_page_keeps_every_byte_and_a_named_one_is_obeyed(text, encoding):
    data = text.encode(encoding)
    file = decode(data)
    assert file.guessed and file.text.encode(file.encoding) == data
    assert decode(data, encoding).text == text


@pytest.mark.parametrize(
    ("text", "separator"),
    [
        ("a,b\n1,2\n", ","),
        ("a\tb\r1,5\t2,5\r", "\t"),
        ("1,5;2,5\n3,5;4,5\n", ";"),
        ("Title; with a semicolon\na,b\n1,2\n3,4\n", ","),
        ('name,note\n"Ng, A","x;y"\n"Li, B","z;w"\n', ","),
        ("sep=|\na|b,c\n", "|"),
        ("gap\n1.5\n2.5\n", None),
        ("", None),
    ],
)
def test_finds_the_separator(text, separator):
    assert decode(text.encode()).separator == separator


def test_rows_keep_their_line_numbers():
    file = decode(b'sep=;\na;b\n\n;\n1;"two\nlines"\n3;4')
    assert list(file.rows(";")) == [
        (2, ["a", "b"]),
        (5, ["1", "two\nlines"]),
        (7, ["3", "4"]),
    ]
    assert list(decode(b"  1 \t 2  \n").rows(" ")) == [(1, ["1", "2"])]


def test_an_unclosed_quote_does_not_swallow_the_rows_below():
    with pytest.raises(ValueError, match="line 2 has an unclosed quotation mark"):
        list(decode(b'a,b\n1,"x\n2,y\n').rows(","))


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"PK\x03\x04...", None, "save it as CSV"),
        (b"\x00\x00\x01\x02" * 9, None, "not plain text"),
        (b"caf\xe9", "utf-8", "not valid utf-8 text at byte 3"),
        (b"abc", "klingon", "not a known encoding"),
    ],
)
def test_refusals_name_the_cause(data, encoding, cause):
    with pytest.raises(ValueError, match=cause):
        decode(data, encoding)


def test_a_large_file_is_refused(tmp_path):
    path = tmp_path / "large.csv"
    path.write_bytes(b"1\n" * 1000)
    assert read_text(path, max_bytes=2000).text.count("1") == 1000
    with pytest.raises(ValueError, match="larger than the limit"):
        read_text(path, max_bytes=1999)

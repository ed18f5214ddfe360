import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rip.base.files import decode_text

TABLE = "id,K,L,a,b\n" + "A1,0,94.00,0.5,{}1.25\n" * 20
PRINTABLE = st.characters(exclude_categories=["C"])


@given(st.text(PRINTABLE, max_size=12), st.sampled_from(["{}", TABLE]))
@example("\N{MINUS SIGN}", TABLE)
def test_any_utf_8_reads_as_it_was_written(word, frame):
    text = frame.replace("{}", word)
    assert decode_text(text.encode()) == text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("word", ["-", "\N{MINUS SIGN}", "光面", "é"])
def test_so_does_a_table_in_any_other_unicode(word, encoding):
    text = TABLE.replace("{}", word)
    assert decode_text(text.encode(encoding)) == text


@given(st.binary())
def test_any_bytes_give_text_with_one_kind_of_line_end(data):
    assert "\r" not in decode_text(data)

import pytest

from tugcore.inputs.text import decode

NUMBERS = "".join(f"1,{row / 10},{row * 0.137:.3f}\n" for row in range(3000))
WORDS = {
    "cp1252": ["µ", "Müller", "côté", "0.5 ± 0.1"],
    "cp1251": ["µ", "опыт", "мкм"],
    "utf-8": ["µ", "Δ", "1e−3", "опыт"],
    "utf-16": ["µ", "côté"],
    "utf-16-le": ["µ", "côté"],
    "utf-16-be": ["µ", "côté"],
}


@pytest.mark.parametrize("encoding", WORDS)
def test_a_single_word_is_read_alone_and_among_numbers(encoding):
    for word in WORDS[encoding]:
        for text in (f"x,{word}\n", f"track,time,{word}\n{NUMBERS}", NUMBERS + word):
            assert decode(text.encode(encoding)) == text

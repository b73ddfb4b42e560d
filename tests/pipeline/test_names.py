import random

from tugcore.pipeline.names import slugs


def test_genotypes_keep_their_signs_and_ordinary_names_their_paths():
    names = ["+/+", "+/-", "-/-", "f.Klc-/-", "f.Klc+/-", "dhc8-1", "my cargo", "1.10"]
    assert list(slugs(names).values()) == [
        *("+_+", "+_-", "-_-", "f.Klc-_-", "f.Klc+_-", "dhc8-1", "my_cargo", "1.10")
    ]
    assert slugs(["a_b", "a b"])["a_b"] == "a_b"


def test_any_names_get_distinct_files_inside_their_folder():
    draw = random.Random(1)
    for _ in range(200):
        names = {"".join(draw.choices("aA+-/._ *", k=draw.randint(0, 3))) for _ in range(30)}
        found = slugs(names, taken=["a"]).values()
        assert len({slug.casefold() for slug in found} - {"a"}) == len(names)
        assert not any("/" in slug or slug.startswith(".") for slug in found)

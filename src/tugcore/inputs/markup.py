"""XML from users' files, parsed without expanding any entity."""

import io
from collections.abc import Callable
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from tugcore.errors import InputError


def walk_xml(file: BinaryIO, start: Callable[[str, dict[str, str]], Any], **handlers: Any) -> None:
    """Call `start` for each element in turn, in constant memory."""

    def refuse(*_: object) -> None:
        raise InputError("it declares XML entities, which are never expanded; delete its DOCTYPE")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    for name, handler in handlers.items():
        setattr(parser, name, handler)
    try:
        parser.ParseFile(file)
    except expat.ExpatError as error:
        raise InputError(f"not well-formed XML ({error}); export it again") from None


def parse_xml(data: bytes) -> Element:
    """The whole tree, with the prefixes dropped from its names."""
    tree = TreeBuilder()

    def start(tag: str, attributes: dict[str, str]) -> None:
        tree.start(_local(tag), {_local(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        tree.end(_local(tag))

    walk_xml(io.BytesIO(data), start, EndElementHandler=end, CharacterDataHandler=tree.data)
    return tree.close()


def _local(name: str) -> str:
    return name.rpartition(":")[2]

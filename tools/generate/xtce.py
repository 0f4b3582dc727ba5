"""Writes the telemetry's definition as XTCE 1.2 (CCSDS 660.0-B-2), for other ground systems."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from nodekeeper.hil.dictionary import CRC_BYTES, Dictionary, PacketType

_NAMESPACE = "http://www.omg.org/spec/XTCE/20180204"
_SCHEMA = "https://www.omg.org/spec/XTCE/20180204/SpaceSystem.xsd"
_ROOT = "CCSDSPacket"
# The names that space_packet_parser expects, and each field's bits.
_HEADER = {
    "VERSION": 3,
    "TYPE": 1,
    "SEC_HDR_FLG": 1,
    "PKT_APID": 11,
    "SEQ_FLGS": 2,
    "SRC_SEQ_CTR": 14,
    "PKT_LEN": 16,
}


def xtce(declared: Dictionary) -> str:
    system = Element("xtce:SpaceSystem", name="nodekeeper")
    system.set("xmlns:xtce", _NAMESPACE)
    system.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
    system.set("xsi:schemaLocation", f"{_NAMESPACE} {_SCHEMA}")
    system.set("shortDescription", "Generated from firmware/dictionary.toml by `make generate`")
    _add(system, "Header", version=str(declared.version), validationStatus="Working")
    telemetry = _Telemetry(_add(system, "TelemetryMetaData"), declared)
    for kind in declared.group("telemetry"):
        telemetry.add_packet(kind)
    indent(system)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(system, encoding="unicode")}\n'


class _Telemetry:
    def __init__(self, parent: Element, declared: Dictionary) -> None:
        self._choices = declared.choices
        self._types = _add(parent, "ParameterTypeSet")
        self._parameters = _add(parent, "ParameterSet")
        self._containers = _add(parent, "ContainerSet")
        self._type_names: set[str] = set()
        root = _add(self._containers, "SequenceContainer", name=_ROOT, abstract="true")
        entries = _add(root, "EntryList")
        for name, bits in _HEADER.items():
            self._add_entry(entries, name, self._type(bits), "CCSDS primary header")

    def add_packet(self, kind: PacketType) -> None:
        container = _add(
            self._containers, "SequenceContainer", name=kind.name, shortDescription=kind.doc
        )
        entries = _add(container, "EntryList")
        for field in kind.fields:
            type_name = self._type(8 * field.item_bytes, field.type[0] == "i", field.choice)
            for item in [f"_{at}" for at in range(field.count or 0)] or [""]:
                self._add_entry(entries, f"{kind.name}_{field.name}{item}", type_name, field.doc)
        self._add_entry(entries, f"{kind.name}_crc", self._type(8 * CRC_BYTES), "CRC-16/CCITT")
        criteria = _add(_add(container, "BaseContainer", containerRef=_ROOT), "RestrictionCriteria")
        _add(criteria, "Comparison", parameterRef="PKT_APID", value=str(kind.apid))

    def _add_entry(self, entries: Element, name: str, type_name: str, doc: str) -> None:
        _add(
            self._parameters,
            "Parameter",
            name=name,
            parameterTypeRef=type_name,
            shortDescription=doc,
        )
        _add(entries, "ParameterRefEntry", parameterRef=name)

    def _type(self, bits: int, signed: bool = False, choice: str | None = None) -> str:
        """Return a type's name, and declare it the first time."""
        name = f"{choice + '_' if choice else ''}{'i' if signed else 'u'}{bits}"
        if name in self._type_names:
            return name
        self._type_names.add(name)
        if choice:
            element = _add(self._types, "EnumeratedParameterType", name=name)
        else:
            element = _add(
                self._types, "IntegerParameterType", name=name, signed=f"{signed}".lower()
            )
        encoding = "twosComplement" if signed else "unsigned"
        _add(element, "IntegerDataEncoding", sizeInBits=str(bits), encoding=encoding)
        if choice:
            options = _add(element, "EnumerationList")
            for value, label in enumerate(self._choices[choice]):
                _add(options, "Enumeration", value=str(value), label=label)
        return name


def _add(parent: Element, tag: str, **attributes: str) -> Element:
    return SubElement(parent, f"xtce:{tag}", attributes)

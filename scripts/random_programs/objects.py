"""Declare a program's objects, with the code that sets them up and reads them at the end."""

from __future__ import annotations

from scripts.random_programs.model import MAIN, UNBANKED, Array, Place, Pointer, World

INTEGERS = ("uint8_t", "uint16_t")
ROM_BANKS = ("R0", "R1")

# The union holds bytes only, because hc08 is big-endian. Each bit-field starts a byte, because
# SDCC applies a field's bit offset to the other operand of += as well.
TYPES = {
    "struct record": "{ uint8_t tag; uint16_t value; uint8_t tail[1]; }",
    "struct flags": "{ unsigned low : 5; unsigned high : 6; unsigned next : 4; }",
    "union overlay": "{ uint8_t bytes[2]; struct { uint8_t first, second; } pair; }",
    "struct large": "{ uint8_t head; uint8_t body[16]; uint16_t tail; }",
}
_RECORD = {".tag": "uint8_t", ".value": "uint16_t", ".tail[0]": "uint8_t"}


def declare_objects(world: World) -> None:
    features, rng = world.features, world.rng
    for bank in [*world.banks, rng.choice([*world.banks, UNBANKED])]:
        _scalar(world, bank, rng.choice(INTEGERS))
    # Helpers can be lent arrays of several banks only if they have one type.
    kinds = [rng.choice(INTEGERS)] if world.is_firmware else INTEGERS
    for bank in rng.sample(world.banks, 2):
        _array(world, bank, rng.choice(kinds))
    if "signed" in features:
        _scalar(world, rng.choice(world.banks), "int8_t")
    if "long" in features:
        _scalar(world, rng.choice(world.banks), "uint32_t")
    if "rom" in features:
        for bank in ROM_BANKS:
            _array(world, bank, rng.choice(kinds))
    if "struct_copy" in features:
        for bank in rng.sample(world.banks, 2):
            _record(world, bank)
        if "rom" in features:
            _record(world, rng.choice(ROM_BANKS))
    elif "struct" in features:
        _record(world, rng.choice(world.banks))
    if "large_copy" in features:
        for bank in [*rng.sample(world.banks, 2), *["R1"] * ("rom" in features)]:
            _large_record(world, bank)
    if "bit_field" in features:
        _bit_fields(world, rng.choice(world.banks))
    if "union" in features:
        _union(world, rng.choice(world.banks))
    if "pointer" in features:
        _pointer(world)


def is_rom(bank: str) -> bool:
    return bank.startswith("R")


def number_of(bank: str) -> int:
    return int(bank[1])


def declare(
    world: World,
    bank: str,
    kind: str,
    declarator: str,
    values: dict[str, str],
    initialiser: str,
    *,
    exposed: bool = False,
) -> bool:
    """Define an object whose parts start out as `values`. Return whether it can be shared.

    The initialiser has an @ for each value. Every file can name an `exposed` object, and such
    an array is never volatile.
    """
    storage = "static " if world.chance(0.3) and not exposed else ""
    qualifiers, ending = bank, ""
    is_paged = "managed" in world.features and bank in world.banks
    if is_rom(bank) or world.chance(world.weight("initialised", 0.5)):
        ending = " = " + initialiser.replace("@", "%s") % tuple(values.values())
    else:
        world.set_up += [f"{part} = {value};" for part, value in values.items()]
        if is_paged:
            qualifiers += f" AT({0x800 + 32 * sum(map(len, world.paged.values())):#x})"
            world.paged.setdefault(number_of(bank), []).append(declarator.partition("[")[0])
        elif bank != UNBANKED and world.chance(world.weight("at", 0.4)) and not exposed:
            qualifiers += f" AT({0x800 + 16 * world.names:#x})"
    if not is_rom(bank):
        world.digest += values
        if world.chance(world.weight("volatile", 0.4)) and not (exposed and "[" in declarator):
            qualifiers += " volatile"
    declaration = f"{qualifiers} {kind} {declarator}"
    shared = not storage and (is_paged or "AT(" not in qualifiers)
    home = world.any_common_file() if shared and "more_files" in world.features else MAIN
    world.files[home].append(f"{storage}{declaration}{ending};")
    if home != MAIN:
        world.main_file.append(f"extern {declaration};")
    if shared:
        world.externs.append(f"extern {declaration};")
    return shared


def add_places(
    world: World, name: str, bank: str, shared: bool, types: dict[str, str], mask: int = 0
) -> None:
    storage, writable = frozenset({name}), not is_rom(bank)
    world.places += [
        Place(template, kind, bank, storage, mask=mask, writable=writable, shared=shared)
        for template, kind in types.items()
    ]


def _was_volatile(world: World) -> bool:
    """Pointers here are never to volatile, so they may not point at the latest object if it is."""
    return " volatile " in world.main_file[-1]


def _scalar(world: World, bank: str, kind: str) -> None:
    name = world.name(f"{bank.lower()}_x")
    exposed = world.is_firmware and not any(place.bank == bank for place in world.places)
    shared = declare(world, bank, kind, name, {name: world.literal(kind)}, "@", exposed=exposed)
    add_places(world, name, bank, shared, {name: kind})


def _array(world: World, bank: str, kind: str) -> None:
    name = world.name(f"{bank.lower()}_a")
    values = {f"{name}[{n}]": world.literal(kind) for n in range(4)}
    shared = declare(
        world, bank, kind, f"{name}[4]", values, "{@, @, @, @}", exposed=world.is_firmware
    )
    spelling = world.pick({f"{name}[@]": 4, f"(*({name} + @))": 1})
    add_places(world, name, bank, shared, {spelling: kind}, mask=3)
    if not _was_volatile(world):
        world.arrays.append(Array(name, kind, bank, writable=not is_rom(bank)))


def _record(world: World, bank: str) -> None:
    name = world.name(f"{bank.lower()}_s")
    if world.chance(0.3):
        declarator, whole, elements = f"{name}[2]", f"{name}[@]", [f"{name}[0]", f"{name}[1]"]
        initialiser = "{{@, @, {@}}, {@, @, {@}}}"
    else:
        declarator, whole, elements, initialiser = name, name, [name], "{@, @, {@}}"
    values = {e + member: world.literal(kind) for e in elements for member, kind in _RECORD.items()}
    shared = declare(world, bank, "struct record", declarator, values, initialiser)
    add_places(world, name, bank, shared, {whole + m: k for m, k in _RECORD.items()}, mask=1)
    storage, writable = frozenset({name}), not is_rom(bank)
    world.records.append(Place(whole, "struct record", bank, storage, mask=1, writable=writable))
    if not world.features.isdisjoint({"pointer", "kept_pointer"}) and not _was_volatile(world):
        space = plain_space(world, bank) if "kept_pointer" in world.features else bank
        pointer = declare_pointer(world, f"{space} struct record".strip(), f"&{elements[-1]}")[0]
        via = frozenset({pointer})
        world.places.append(Place(f"{pointer}->value", "uint16_t", bank, storage, via, 0, writable))
        world.records.append(
            Place(f"(*{pointer})", "struct record", bank, storage, via, 0, writable)
        )


def _large_record(world: World, bank: str) -> None:
    """Only the members at its ends, and on both sides of its eighth byte, have values."""
    name = world.name(f"{bank.lower()}_l")
    types = dict.fromkeys([f"{name}.head", f"{name}.body[6]", f"{name}.body[7]"], "uint8_t")
    types[f"{name}.tail"] = "uint16_t"
    values = {part: world.literal(kind) for part, kind in types.items()}
    shared = declare(world, bank, "struct large", name, values, "{@, {0, 0, 0, 0, 0, 0, @, @}, @}")
    world.name("")  # it takes a second slot of the fixed addresses
    add_places(world, name, bank, shared, {f"{name}.tail": "uint16_t"})
    whole = Place(name, "struct large", bank, frozenset({name}), writable=not is_rom(bank))
    world.large_records.append(whole)


def _bit_fields(world: World, bank: str) -> None:
    name = world.name(f"{bank.lower()}_f")
    types = {f"{name}.{member}": "bits" for member in ("low", "high", "next")}
    values = {part: world.literal("bits") for part in types}
    shared = declare(world, bank, "struct flags", name, values, "{@, @, @}")
    add_places(world, name, bank, shared, types)


def _union(world: World, bank: str) -> None:
    name = world.name(f"{bank.lower()}_u")
    values = {f"{name}.bytes[{n}]": world.literal("uint8_t") for n in range(2)}
    shared = declare(world, bank, "union overlay", name, values, "{{@, @}}")
    types = {f"{name}.bytes[@]": "uint8_t", f"{name}.pair.second": "uint8_t"}
    add_places(world, name, bank, shared, types, mask=1)


def plain_space(world: World, bank: str) -> str:
    """The qualifiers of a plain pointer's target. On mcs51, the first kind is generic."""
    return world.rng.choice(["const", "const CODE"] if is_rom(bank) else ["", UNBANKED])


def declare_pointer(world: World, pointee: str, address: str) -> tuple[str, str]:
    """Define a pointer that may itself be in a bank. Return its name and its type."""
    home = world.rng.choice([*world.banks, UNBANKED])
    name, kind = world.name(f"{home.lower()}_p"), f"{pointee} * {home}"
    if world.chance(world.weight("initialised", 0.5)):
        world.main_file.append(f"{kind} {name} = {address};")
    else:
        world.main_file.append(f"{kind} {name};")
        world.set_up.append(f"{name} = {address};")
    return name, kind


def _pointer(world: World) -> None:
    if not world.arrays:
        return
    first = world.rng.choice(world.arrays)
    if world.chance(0.4):
        _array(world, first.bank, first.type)
    targets = tuple(a for a in world.arrays if (a.bank, a.type) == (first.bank, first.type))
    pointee = f"{first.bank} {first.type}"
    if world.chance(0.3):
        alias = world.name("element")
        world.main_file.append(f"typedef {pointee} {alias};")
        pointee = alias
    name, kind = declare_pointer(world, pointee, first.name)
    world.pointers.append(Pointer(name, targets))
    spellings = {f"(*{name})": {name}, f"{name}[@]": {name}}
    if world.chance(0.6):
        outer = declare_pointer(world, kind, f"&{name}")[0]
        spellings |= {f"(**{outer})": {name, outer}, f"(*{outer})[@]": {name, outer}}
    storage = frozenset(target.name for target in targets)
    world.places += [
        Place(template, first.type, first.bank, storage, frozenset(via), 1, first.writable)
        for template, via in spellings.items()
    ]
